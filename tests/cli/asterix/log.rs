//! Frame logs for the cases that no recording has. The bits are laid out here, apart from the
//! product's encoders.

use std::f64::consts::TAU;
use std::fmt::Write;

use adsbrx::Frame;

/// A midnight UTC, in Unix seconds.
pub(super) const MIDNIGHT: f64 = 1_750_032_000.0;

/// The start of a squitter: DF17, or DF18 with a control field.
#[derive(Clone, Copy)]
pub(super) struct Sender {
    head: u8,
    address: u32,
}

pub(super) fn df17(address: u32) -> Sender {
    let head = 17 << 3 | 6;
    Sender { head, address }
}

pub(super) fn df18(control: u8, address: u32) -> Sender {
    let head = 18 << 3 | control;
    Sender { head, address }
}

/// An ME field, from the last bit of each of its fields and their values.
pub(super) fn me(fields: &[(u32, u64)]) -> u64 {
    let place = |&(last, value): &(u32, u64)| value << (56 - last);
    fields.iter().map(place).sum()
}

/// The code of an altitude in steps of 25 ft.
pub(super) fn altitude(feet: i64) -> u64 {
    let steps = ((feet + 1000) / 25) as u64;
    steps >> 4 << 5 | 0x10 | steps & 0xf
}

fn cpr((lat, lon): (f64, f64), odd: bool, span_deg: f64) -> u64 {
    let steps =
        |x: f64, zone: f64| (x.rem_euclid(zone) / zone * 131_072.0).round() as u64 % 131_072;
    let zones = TAU / (1.0 - (1.0 - (TAU / 60.0).cos()) / lat.to_radians().cos().powi(2)).acos();
    let parity = f64::from(odd);
    me(&[
        (22, odd.into()),
        (39, steps(lat, span_deg / (60.0 - parity))),
        (56, steps(lon, span_deg / (zones.floor() - parity))),
    ])
}

/// Lines of `time,frame`, 10 ms apart unless the time is set.
pub(super) struct Log {
    pub(super) time: f64,
    pub(super) text: String,
}

impl Log {
    pub(super) fn at(time: f64) -> Self {
        let text = String::new();
        Self { time, text }
    }

    pub(super) fn send(&mut self, from: Sender, me: u64) -> &mut Self {
        let mut bytes = vec![from.head];
        bytes.extend(&from.address.to_be_bytes()[1..]);
        bytes.extend(&me.to_be_bytes()[1..]);
        bytes.extend([0; 3]);
        let parity = Frame::from_bytes(&bytes).unwrap().remainder();
        bytes[11..].copy_from_slice(&parity.to_be_bytes()[1..]);
        let hex: String = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
        writeln!(self.text, "{:.6},{hex}", self.time).unwrap();
        self.time += 0.01;
        self
    }

    /// An even and an odd airborne position, with this altitude code.
    pub(super) fn fly(&mut self, from: Sender, place: (f64, f64), altitude: u64) -> &mut Self {
        let start = me(&[(5, 11), (20, altitude)]);
        self.send(from, start | cpr(place, false, 360.0));
        self.send(from, start | cpr(place, true, 360.0))
    }

    /// An even and an odd surface position, at 15 kt towards the east.
    pub(super) fn taxi(&mut self, from: Sender, place: (f64, f64)) -> &mut Self {
        let start = me(&[(5, 7), (12, 39), (13, 1), (20, 32)]);
        self.send(from, start | cpr(place, false, 90.0));
        self.send(from, start | cpr(place, true, 90.0))
    }

    /// The callsign KLM1023, with a type code from 4 (set A) down to 1, and a category.
    pub(super) fn identify(&mut self, from: Sender, type_code: u64, category: u64) -> &mut Self {
        self.send(
            from,
            me(&[(5, type_code), (8, category), (56, 0x2cc3_71c3_2ce0)]),
        )
    }
}

/// Every emitter category, set A first.
pub(super) fn categories() -> Log {
    let mut log = Log::at(MIDNIGHT + 100.0);
    for index in 0..32 {
        let from = df17(0x40_0000 + index as u32);
        log.identify(from, 4 - index / 8, index % 8);
        log.fly(from, (52.3, 4.7), altitude(3000));
    }
    log
}

/// The four quarters of the Earth and the date line, below sea level, through midnight.
pub(super) const CORNERS: [(f64, f64); 5] = [
    (31.5, 35.5),
    (36.2, -116.8),
    (-34.8, -58.5),
    (-33.9, 151.2),
    (-16.7, -180.0),
];

pub(super) fn corners() -> Log {
    // The third aircraft's position comes 2 ms before midnight.
    let mut log = Log::at(MIDNIGHT - 0.052);
    for (address, place) in (0x50_0000..).zip(CORNERS) {
        log.fly(df17(address), place, altitude(-975));
    }
    log
}

/// The top codes of every speed and rate, at the top of the Gillham code, then at the floor.
pub(super) fn extremes() -> Log {
    let mut log = Log::at(MIDNIGHT + 200.0);
    let [ground, air, low] = [0x60_0001, 0x60_0002, 0x60_0003].map(df17);
    let vector = [
        (5, 19),
        (8, 2),
        (14, 1),
        (24, 1023),
        (35, 1023),
        (36, 1),
        (46, 511),
    ];
    log.send(ground, me(&vector))
        .fly(ground, (10.0, 10.0), 0x084);
    let airspeed = [
        (5, 19),
        (8, 3),
        (14, 1),
        (24, 1023),
        (25, 1),
        (35, 1023),
        (37, 1),
        (46, 511),
    ];
    log.send(air, me(&airspeed))
        .fly(air, (10.0, 11.0), altitude(50_175));
    let far_below = [(5, 19), (8, 1), (24, 101), (35, 1), (49, 1), (56, 125)];
    log.send(low, me(&far_below))
        .fly(low, (10.0, 12.0), altitude(-1000));
    log
}

/// A version 2 airliner in an emergency with an advisory, and vehicles, around 43.6 N 1.4 E.
pub(super) fn equipment() -> Log {
    let mut log = Log::at(MIDNIGHT + 300.0);
    let (airliner, vehicle) = (df17(0x70_0001), df18(1, 0x70_0002));
    let status = [
        (5, 31),
        (11, 1),
        (12, 1),
        (16, 1),
        (27, 1),
        (32, 2),
        (43, 2),
    ];
    log.send(
        airliner,
        me(&status) | me(&[(48, 10), (50, 2), (52, 3), (53, 1)]),
    );
    let intent = [
        (5, 29),
        (7, 1),
        (20, 1001),
        (29, 268),
        (30, 1),
        (39, 384),
        (43, 10),
        (44, 1),
    ];
    log.send(
        airliner,
        me(&intent) | me(&[(46, 3), (47, 1), (48, 1), (52, 1), (53, 1), (54, 1)]),
    );
    log.send(airliner, me(&[(5, 28), (8, 1), (11, 1), (24, 0x0aaa)]));
    log.send(
        airliner,
        me(&[(5, 28), (8, 2), (9, 1), (10, 1), (30, 1), (54, 0xab_cdef)]),
    );
    log.send(
        airliner,
        me(&[
            (5, 19),
            (8, 1),
            (13, 2),
            (24, 301),
            (25, 1),
            (35, 401),
            (36, 1),
            (46, 17),
        ]),
    );
    log.fly(airliner, (44.0, 2.0), altitude(30_000));

    log.identify(vehicle, 2, 2);
    log.send(
        vehicle,
        me(&[
            (5, 31),
            (8, 1),
            (15, 1),
            (24, 3),
            (40, 0x85),
            (43, 2),
            (48, 9),
        ]),
    );
    log.taxi(vehicle, (43.63, 1.37));
    log
}

/// One aircraft by each service: ADS-B without a transponder, anonymous, TIS-B twice, and ADS-R.
pub(super) fn services() -> Log {
    let mut log = Log::at(MIDNIGHT + 400.0);
    for control in [0, 1, 2, 5, 6] {
        let from = df18(control, 0x80_0000 + u32::from(control));
        log.fly(from, (40.0, -75.0), altitude(5000));
    }
    log
}

/// Many aircraft, each heard once, one after the other in steps of `gap_s`.
pub(super) fn procession(count: u32, gap_s: f64) -> Log {
    let mut log = Log::at(0.0);
    for index in 0..count {
        log.time = MIDNIGHT + 500.0 + f64::from(index) * gap_s;
        let from = df17(0x90_0000 + index);
        log.fly(from, (48.0, 8.0), altitude(10_000));
    }
    log
}
