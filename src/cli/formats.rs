//! The names and the help of the formats that captures and logs come in.

use clap::ValueEnum;
use clap::builder::PossibleValue;

use crate::input::InputFormat;
use crate::input::iq::CaptureFormat;

fn value(
    name: &'static str,
    aliases: &[&'static str],
    help: &'static str,
) -> Option<PossibleValue> {
    Some(PossibleValue::new(name).aliases(aliases).help(help))
}

impl ValueEnum for InputFormat {
    fn value_variants<'a>() -> &'a [Self] {
        use InputFormat::*;
        &[Cu8, Cs8, Cs16, Cf32, Wav, Sigmf, Beast, Text]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        match self {
            Self::Cu8 => value(
                "cu8",
                &["uc8", "u8"],
                "Unsigned 8-bit IQ, as rtl_sdr writes",
            ),
            Self::Cs8 => value(
                "cs8",
                &["sc8", "ci8", "s8"],
                "Signed 8-bit IQ, as hackrf_transfer writes",
            ),
            Self::Cs16 => value(
                "cs16",
                &["sc16", "sc16q11", "ci16", "s16"],
                "Signed 16-bit IQ, as airspy_rx writes",
            ),
            Self::Cf32 => value(
                "cf32",
                &["fc32", "f32"],
                "32-bit floating-point IQ, as GQRX and GNU Radio write",
            ),
            Self::Wav => value("wav", &[], "WAV or RF64 with I and Q as its two channels"),
            Self::Sigmf => value("sigmf", &[], "A SigMF recording or archive"),
            Self::Beast => value("beast", &[], "Frames in Beast's binary format"),
            Self::Text => value("text", &["avr"], "Frames in hex: AVR, CSV or JSON"),
        }
    }
}

impl ValueEnum for CaptureFormat {
    fn value_variants<'a>() -> &'a [Self] {
        use CaptureFormat::*;
        &[Cu8, Cs8, Cs16, Cf32, Wav, Sigmf]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        match self {
            Self::Cu8 => value("cu8", &[], "Unsigned 8-bit, as rtl_sdr writes"),
            Self::Cs8 => value("cs8", &[], "Signed 8-bit"),
            Self::Cs16 => value("cs16", &[], "Signed 16-bit"),
            Self::Cf32 => value("cf32", &[], "32-bit floating point"),
            Self::Wav => value("wav", &[], "WAV with 16-bit samples"),
            Self::Sigmf => value("sigmf", &[], "SigMF with 16-bit samples"),
        }
    }
}
