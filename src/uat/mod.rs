//! The Universal Access Transceiver link on 978 MHz: bits to messages, and back.

mod reception;

pub(crate) use reception::UatReception;
