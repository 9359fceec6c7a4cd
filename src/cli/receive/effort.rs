//! The names of the efforts.

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::demod::Effort;

const EFFORTS: [Effort; 3] = [Effort::Fast, Effort::Normal, Effort::Max];

pub(super) fn name(effort: Effort) -> &'static str {
    match effort {
        Effort::Fast => "fast",
        Effort::Normal => "normal",
        Effort::Max => "max",
    }
}

pub(super) fn parser() -> impl TypedValueParser<Value = Effort> {
    PossibleValuesParser::new(EFFORTS.map(name)).map(|text| {
        let is_named = |effort: &Effort| text.eq_ignore_ascii_case(name(*effort));
        EFFORTS.into_iter().find(is_named).unwrap_or_default()
    })
}
