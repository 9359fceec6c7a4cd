//! The lines of UAT messages and of Mode A/C replies and contacts.

use super::object::{COARSE, Object};
use crate::geo::Position;
use crate::modes::{Address, ModeAcReply, Source};
use crate::track::{Contact, Place, Update};
use crate::uat::{Header, UatReception, Uplink};

impl Object<'_> {
    pub(super) fn uat_downlink(&mut self, reception: &UatReception, update: &Update<'_>) {
        self.uat_payload(reception);
        let header = Header::of(&reception.payload);
        self.integer("payload_type", Some(header.payload_type));
        self.integer("address_qualifier", Some(header.address_qualifier));
        self.update(update);
        self.signal(&reception.signal);
    }

    pub(super) fn uat_uplink(&mut self, reception: &UatReception, receiver: Option<Position>) {
        self.uat_payload(reception);
        let uplink = Uplink::decode(&reception.payload);
        self.text("source", Some("ground_station"));
        self.text("kind", Some("uplink"));
        self.place(
            uplink
                .position
                .map(|position| Place::new(position, receiver)),
        );
        self.flag("position_valid", uplink.position_valid);
        self.flag("utc_coupled", uplink.utc_coupled);
        self.integer("slot", Some(uplink.slot));
        self.integer("tisb_site", Some(uplink.tisb_site));
        self.signal(&reception.signal);
    }

    fn uat_payload(&mut self, reception: &UatReception) {
        self.time(reception.time);
        self.hex("frame", &reception.payload);
        self.text("link", Some("uat"));
    }

    pub(super) fn mode_ac_contact(&mut self, contact: &Contact) {
        self.time(contact.last_seen);
        self.text("source", Some(Source::ModeAc.name()));
        self.text("kind", Some("mode_ac_contact"));
        self.text("code", Some(contact.digits.text()));
        self.integer("altitude_ft", contact.altitude_ft());
        self.flag("spi", contact.spi);
        self.number("rssi_dbfs", contact.rssi_dbfs, COARSE);
        self.integer("frames", Some(contact.replies));
    }

    /// `credited` is the one aircraft that the code fits.
    pub(super) fn mode_ac_reply(&mut self, reply: &ModeAcReply, credited: Option<Address>) {
        self.time(reply.time);
        self.hex("frame", &reply.code.to_be_bytes());
        self.text("source", Some(Source::ModeAc.name()));
        self.text("kind", Some("mode_ac_reply"));
        self.text("code", Some(reply.digits().text()));
        self.integer("altitude_ft", reply.altitude_ft());
        self.flag("spi", reply.spi());
        self.text("credited_to", credited.map(|address| address.to_string()));
        self.signal(&reply.signal);
    }
}
