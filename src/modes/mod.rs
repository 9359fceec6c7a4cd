//! Bits to messages, and back.
//!
//! | module | job |
//! |---|---|
//! | `frame`, `crc`, `bits` | a frame, its parity, and the fields in it |
//! | `reception` | a frame with when and how it was heard |
//! | `message` | what one frame says |
//! | `reply`, `squitter`, `commb` | the replies, the extended squitters and the Comm-B registers |
//! | `address`, `identity`, `altitude`, `cpr`, `advisory` | the codes that several of those share |
//! | `mode_ac` | replies to Mode A and Mode C |
//! | `state` | position, motion and status in one report, as UAT sends them |

mod address;
mod advisory;
mod altitude;
mod bits;
pub(crate) mod commb;
mod cpr;
pub(crate) mod crc;
mod frame;
mod identity;
mod message;
pub(crate) mod mode_ac;
mod reception;
mod reply;
mod squitter;
mod state;

/// What the library exports.
pub(crate) mod api {
    pub use super::address::{Address, Source};
    pub use super::frame::{Frame, FrameError};
    pub use super::identity::{Callsign, Squawk};
    pub use super::message::{DecodeError, Message};
    pub use super::reception::{Reception, Signal};
}

/// The encoders. Those that give [`Bits`] go into `squitter`, or into a reply as its register.
pub(crate) mod encode {
    pub(crate) use super::advisory::encode_climb as climb_advisory;
    pub(crate) use super::commb::{bds20::encode as bds20, bds40::encode as bds40};
    pub(crate) use super::commb::{bds50::encode as bds50, bds60::encode as bds60};
    pub(crate) use super::reply::{
        encode_air_air as air_air, encode_all_call as all_call, encode_altitude as altitude_reply,
        encode_coordination as coordination_reply, encode_identity as identity_reply,
    };
    pub(crate) use super::squitter::{
        airborne::encode as airborne_position, encode as squitter,
        identification::encode as identification, operational::encode as operational_status,
        status::encode as status, surface::encode as surface_position,
        target::encode as target_state, velocity::encode as velocity,
    };
}

pub(crate) use advisory::{Advisory, Threat};
pub(crate) use api::*;
pub(crate) use bits::Bits;
pub(crate) use cpr::Cpr;
pub(crate) use identity::{Category, Emergency};
pub(crate) use message::Body;
pub(crate) use mode_ac::ModeAcReply;
pub(crate) use reception::MLAT_RESULT_CLOCK;
pub(crate) use reply::{FlightStatus, Reply};
pub(crate) use squitter::{
    Airep, AltitudeSource, Capabilities, GroundVelocity, Integrity, Modes, NicSupplements,
    OperationalMode, OperationalStatus, SelectedAltitude, TargetState, Velocity,
};
pub(crate) use state::{StateReport, SurfaceAngle, SurfaceMotion};
