//! From the flags to open outputs.

use super::Args;
use super::flags::Route;
use crate::cli::stop;
use crate::output::asterix::AsterixEncoder;
use crate::output::json::{JsonEncoder, TracksEncoder};
use crate::output::table::FinalTable;
use crate::output::tar1090::JsonFolder;
use crate::output::{
    Context, Destination, Encoder, Fanout, Format, FrameEncoder, Framing, SbsEncoder,
};

pub(super) fn outputs(args: &Args, context: &Context) -> anyhow::Result<Fanout> {
    let mut fanout = Fanout::default();
    // A port that is taken must fail the run before any file is emptied, and the table comes last,
    // as it takes the screen.
    let mut routes = args.routes()?;
    routes.sort_by_key(|route| match route.destination {
        Destination::Stdout => 2,
        Destination::File(_) => 1,
        _ => 0,
    });
    if let Some(page) = args.views.observer(context)? {
        fanout.add_observer(page);
    }
    if let Some(folder) = &args.write_json {
        fanout.add_observer(Box::new(JsonFolder::open(folder, context)?));
    }
    for route in &routes {
        route.destination.probe()?;
    }
    for Route {
        formats,
        destination,
    } in &routes
    {
        if formats[0] == Format::Table && *destination == Destination::Stdout {
            fanout.add_observer(args.views.table(context)?);
            continue;
        }
        let encode = |&format| encoder(format, destination.is_network(), args, context);
        let encoders = formats.iter().filter_map(encode).collect();
        fanout.add_channel((formats[0], destination), encoders, context, &stop::flag())?;
    }
    let listens = |route: &Route| matches!(route.destination, Destination::Listen(_));
    if !context.live && !context.piped && routes.iter().any(listens) {
        log::warn!("a replay does not wait for clients to connect: add --realtime to serve it");
    }
    Ok(fanout)
}

fn encoder(
    format: Format,
    network: bool,
    args: &Args,
    context: &Context,
) -> Option<Box<dyn Encoder>> {
    let asterix = args.asterix.settings();
    Some(match format {
        Format::Json => Box::new(JsonEncoder::new(context)),
        Format::Tracks => Box::new(TracksEncoder::default()),
        Format::Table => Box::new(FinalTable::default()),
        Format::Cat021 => Box::new(AsterixEncoder::cat021(&asterix, context, network)),
        Format::Cat020 => Box::new(AsterixEncoder::cat020(&asterix, context, network)),
        Format::Beast => Box::new(FrameEncoder::new(Framing::Beast, context)),
        Format::Avr => Box::new(FrameEncoder::new(Framing::Avr, context)),
        Format::Raw => Box::new(FrameEncoder::new(Framing::Raw, context)),
        Format::Sbs => Box::new(SbsEncoder),
        _ => return None,
    })
}
