//! The client of an MQTT broker, for outputs and inputs alike.
//!
//! | module | job |
//! |---|---|
//! | `url` | `mqtt://` and `mqtts://` as users write them |
//! | `topics` | where each kind of message goes, and which addresses are a tracker's share |
//! | `credentials` | the password, and the certificates that TLS trusts |
//! | `session` | a thread that connects, connects again, and carries the messages |

mod credentials;
mod session;
mod topics;
mod url;

pub(crate) use session::{Message, Session};
pub(crate) use topics::{BEAST_TOPICS, Share, Topics, beast_topic_of};
pub(crate) use url::Broker;
