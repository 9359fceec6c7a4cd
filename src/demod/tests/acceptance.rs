//! What is believed, and what is not.

use super::*;

#[test]
fn a_reply_counts_only_once_its_aircraft_is_known() {
    let (reply, unknown) = (altitude_reply(KLM, 0x1838), altitude_reply(OTHER, 0x1838));
    let samples = signal(&spaced(&[reply, squitter(KLM), unknown, reply]));
    for effort in EFFORTS {
        assert_eq!(hear(&samples, effort), [squitter(KLM), reply]);
    }
}

#[test]
fn two_all_call_replies_with_a_code_make_an_aircraft_known() {
    let (all_call, reply) = (sealed("5D4840D6000000", 0x1C), altitude_reply(KLM, 0x1838));
    let samples = signal(&spaced(&[all_call, reply, all_call, reply]));
    assert_eq!(hear(&samples, Effort::Normal), [all_call, reply]);
}

#[test]
fn erased_bits_are_corrected_and_counted() {
    let bursts = spaced(&[squitter(KLM); 2]);
    let mut samples = signal(&bursts);
    during(&mut samples, &bursts[1], 50.0, 60.0).fill(Complex32::new(-1.0, 0.7));
    let heard = run(&mut demodulator(RATE, Effort::Normal), &samples);
    assert_eq!(frames(&heard), [squitter(KLM); 2]);
    assert_eq!(heard[0].signal.corrected_bits, Some(0));
    assert!((1..=12).contains(&heard[1].signal.corrected_bits.unwrap()));
}

#[test]
fn one_plainly_wrong_bit_of_a_known_aircraft_is_corrected() {
    let position = sealed("8D4840D658C382D690C8AC000000", 0);
    let samples = signal(&spaced(&[squitter(KLM), flipped(position, 70)]));
    for effort in EFFORTS {
        assert_eq!(
            hear(&samples, effort),
            [squitter(KLM), position],
            "{effort:?}"
        );
    }
}

#[test]
fn a_reception_says_which_bits_were_corrected() {
    let samples = signal(&spaced(&[squitter(KLM), flipped(squitter(KLM), 70)]));
    let heard = run(&mut demodulator(RATE, Effort::Normal), &samples);
    assert_eq!(heard[0].flipped, [0; 14]);
    assert_eq!(heard[1].flipped, span(70, 1).to_be_bytes()[..14]);
}

#[test]
fn two_corrected_squitters_on_one_carrier_make_an_aircraft_known() {
    let (damaged, reply) = (flipped(squitter(KLM), 70), altitude_reply(KLM, 0x1838));
    let mut bursts = spaced(&[damaged, reply, damaged, reply]);
    for effort in EFFORTS {
        assert_eq!(
            hear(&signal(&bursts), effort),
            [squitter(KLM), squitter(KLM), reply]
        );
    }
    bursts[2].carrier.offset_hz += 50e3;
    assert_eq!(hear(&signal(&bursts), Effort::Max), [squitter(KLM); 2]);
}

#[test]
fn a_corrected_squitter_may_not_claim_an_address_close_to_a_known_one() {
    let neighbour = flipped(squitter(KLM ^ 0x11), 70);
    let samples = signal(&spaced(&[squitter(KLM), neighbour]));
    assert_eq!(hear(&samples, Effort::Max), [squitter(KLM)]);
}

#[test]
fn an_interrogator_code_that_cannot_be_read_is_cleared() {
    let all_call = sealed("5D4840D6000000", 0x1C);
    let bursts = spaced(&[squitter(KLM), all_call, all_call]);
    let mut samples = signal(&bursts);
    during(&mut samples, &bursts[2], 59.0, 63.0).fill(Complex32::ZERO);
    let heard = run(&mut demodulator(RATE, Effort::Normal), &samples);
    assert_eq!(frames(&heard[1..]), [all_call, sealed("5D4840D6000000", 0)]);
    assert!(!heard[1].interrogator_unknown && heard[2].interrogator_unknown);
}

#[test]
fn what_is_missing_from_the_signal_is_not_predicted() {
    let bursts = spaced(&[squitter(KLM); 12]);
    let mut samples = signal(&bursts);
    during(&mut samples, &bursts[11], 70.0, 105.0).fill(Complex32::ZERO);
    assert_eq!(hear(&samples, Effort::Max).len(), 11);
}

#[test]
fn an_intact_reply_is_believed_when_the_altitude_or_squawk_changes() {
    let squawks = ["28001024000000", "28000AAA000000"].map(|hex| sealed(hex, KLM));
    let sent = [
        squitter(KLM),
        altitude_reply(KLM, 0x1838),
        altitude_reply(KLM, 0x0397),
        squawks[0],
        squawks[1],
    ];
    for effort in EFFORTS {
        assert_eq!(hear(&signal(&spaced(&sent)), effort), sent);
    }
}

#[test]
fn noise_silence_tones_and_arbitrary_floats_give_no_frame() {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    let mut arbitrary = || f32::from_bits(random.random());
    let inputs = [
        Channel::new(ChannelConfig::new(RATE), []).record(0.2),
        vec![Complex32::ZERO; 50_000],
        (0..50_000)
            .map(|index| Complex32::cis(0.1 * index as f32) * (index / 700 % 2) as f32)
            .collect(),
        (0..50_000)
            .map(|_| Complex32::new(arbitrary(), arbitrary()))
            .collect(),
    ];
    for samples in inputs {
        for effort in EFFORTS {
            assert_eq!(hear(&samples, effort), []);
        }
    }
}
