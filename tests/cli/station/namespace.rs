//! Multicast, broadcast and IPv6, on a network that exists only for the test.

use std::process::Command;

use super::{IDENTIFICATION, Log};
use crate::common::{ADSBRX, Run, project, python};

#[test]
#[ignore = "needs Python, iproute2 and the right to make a network namespace"]
fn datagrams_leave_by_the_named_interface_with_the_named_ttl() {
    let log = Log::of(&[IDENTIFICATION], 1);
    let mut command = Command::new("unshare");
    command.args(["--map-root-user", "--net"]);
    command.arg(python().get_program());
    command.arg(project("tests/cli/station/catch_datagrams.py"));
    let caught = command.arg(ADSBRX).arg(&log.path).run().success().text();
    let expected = "\
        udp://239.1.1.1:8600?interface=first came by first with ttl 1\n\
        udp://239.1.1.1:8600?ttl=7&interface=second came by second with ttl 7\n\
        udp://239.1.1.1:8600?interface=192.0.2.1 came by first with ttl 1\n\
        udp://198.51.100.255:8600?ttl=3 came by second with ttl 3\n\
        udp://255.255.255.255:8600?interface=second came by second with ttl 64\n\
        udp://[ff15::1090]:8600?ttl=5,interface=second came by second with ttl 5\n\
        udp://[::1]:8600?ttl=9 came by lo with ttl 9\n";
    assert_eq!(caught, expected);
}
