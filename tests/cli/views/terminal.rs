//! The live table, in a real terminal emulator of 80 by 24.

use std::process::Command;

use tempfile::TempDir;

use super::table::Row;
use crate::common::{ADSBRX, Run, json_lines, poll};

/// A tmux server of the test's own, with one window.
struct Terminal(TempDir);

impl Terminal {
    /// Runs a shell command in which `adsbrx` is the binary under test, and then reports on it.
    fn run(command: &str) -> Self {
        let terminal = Self(TempDir::new().unwrap());
        let script = format!(
            r#"adsbrx() {{ sh -c 'echo $$ >pid; exec "$@"' - '{ADSBRX}' "$@"; }}
            unset NO_COLOR; before=$(stty -g)
            {command}
            status=$?; [ "$before" = "$(stty -g)" ] && modes=restored
            echo "status $status, modes $modes"; sleep 600"#
        );
        terminal.tmux(&[
            "new-session",
            "-d",
            "-x",
            "80",
            "-y",
            "24",
            "sh",
            "-c",
            &script,
        ]);
        terminal
    }

    fn tmux(&self, args: &[&str]) -> String {
        let mut tmux = Command::new("tmux");
        tmux.current_dir(self.0.path()).env("LC_ALL", "C.UTF-8");
        tmux.args(["-S", "socket", "-f", "/dev/null"])
            .args(args)
            .run()
            .success()
            .text()
    }

    fn read(&self, name: &str) -> String {
        let mut text = std::fs::read_to_string(self.0.path().join(name)).unwrap();
        text.truncate(text.rfind('\n').unwrap_or(0));
        text
    }

    fn press(&self, keys: &[&str]) {
        self.tmux(&[&["send-keys"], keys].concat());
    }

    /// Waits for a screen that passes the test, and has been drawn to its end.
    #[track_caller]
    fn screen(&self, what: &str, test: impl Fn(&str) -> bool) -> String {
        let capture = || self.tmux(&["capture-pane", "-p"]);
        let found = poll(|| Some(capture()).filter(|screen| test(screen) && *screen == capture()));
        found.unwrap_or_else(|| panic!("never saw {what:?} in:\n{}", capture()))
    }

    #[track_caller]
    fn shows(&self, text: &str) -> String {
        self.screen(text, |screen| screen.contains(text))
    }

    fn has_colour(&self) -> bool {
        let screen = self.tmux(&["capture-pane", "-p", "-e"]);
        let codes = screen
            .split("\x1b[")
            .skip(1)
            .filter_map(|rest| rest.split_once('m'));
        let mut numbers = codes
            .flat_map(|(code, _)| code.split(';'))
            .flat_map(str::parse::<u8>);
        numbers.any(|number| matches!(number, 30..=38 | 40..=48 | 90..))
    }

    #[track_caller]
    fn assert_restored(&self, status: i32) -> String {
        let screen = self.shows(", modes");
        assert!(
            screen.contains(&format!("status {status}, modes restored")),
            "{screen}"
        );
        assert_eq!(
            self.tmux(&["display", "-p", "#{alternate_on} #{cursor_flag}"]),
            "0 1\n"
        );
        screen
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.tmux(&["kill-server"]);
    }
}

/// How many rows are out of sight, by a title such as `1-20 of 40`.
fn rows_below(screen: &str) -> Option<usize> {
    let (_, place) = screen.lines().nth(1)?.rsplit_once('-')?;
    let (last, count) = place.trim().split_once(" of ")?;
    count.parse::<usize>().ok()?.checked_sub(last.parse().ok()?)
}

#[test]
#[ignore = "needs tmux"]
fn the_live_table_shows_what_the_json_says_and_obeys_its_keys() {
    let terminal = Terminal::run("adsbrx --demo --effort fast -o table -o json=frames");
    // Scrolling stops at the last row, so there must be enough of them before a key is pressed.
    let full = |screen: &str| screen.contains("\n! ") && rows_below(screen) >= Some(3);
    let screen = terminal.screen("an emergency in a full table", full);
    assert!(
        screen.contains("2.4 MS/s") && screen.contains("noise -"),
        "{screen}"
    );
    assert!(terminal.has_colour());

    terminal.press(&["Right", "Right", "Right", "r"]);
    let sorted = Row::all(&terminal.shows("▼ALT FT"));
    let ordinary = sorted.iter().filter(|row| !row.is_emergency());
    let altitudes: Vec<_> = ordinary.filter_map(Row::altitude_ft).collect();
    assert!(
        altitudes.len() > 10 && altitudes.is_sorted_by(|a, b| a >= b),
        "{altitudes:?}"
    );

    terminal.press(&["Down", "Down", "Down"]);
    let scrolled = Row::all(&terminal.shows(" 4-"));
    assert!(scrolled.iter().all(|row| !row.is_emergency()));

    terminal.press(&["q"]);
    let after = terminal.assert_restored(0);
    assert!(Row::all(&after).len() > 10, "no final table in:\n{after}");
    let frames = json_lines(&terminal.read("frames"));
    for rows in [Row::all(&screen), sorted, scrolled] {
        assert!(rows.len() >= 19);
        rows.iter().for_each(|row| row.assert_agrees_with(&frames));
    }
}

#[test]
#[ignore = "needs tmux"]
fn no_color_leaves_the_marks_and_ctrl_c_restores_the_terminal() {
    let terminal = Terminal::run("export NO_COLOR=1; adsbrx --demo --effort fast");
    terminal.shows("! emergency");
    assert!(!terminal.has_colour());
    terminal.press(&["C-c"]);
    terminal.assert_restored(0);
}

#[test]
#[ignore = "needs tmux"]
fn a_signal_or_a_failure_restores_the_terminal() {
    let terminal = Terminal::run("adsbrx --demo --effort fast");
    terminal.shows("CALLSIGN");
    let kill = format!("kill -TERM {}", terminal.read("pid"));
    Command::new("sh").args(["-c", &kill]).run().success();
    terminal.assert_restored(0);

    let terminal = Terminal::run("adsbrx --demo --effort fast -o table -o json=/dev/full");
    assert!(terminal.assert_restored(1).contains("error: "));
}

#[test]
#[ignore = "needs tmux"]
fn silence_brings_advice_and_keys_work_beside_a_pipe() {
    let silence = "while head -c 480000 /dev/zero; do sleep 0.1; done";
    let terminal = Terminal::run(&format!(
        "{silence} | adsbrx - --input-format cs8 --rate 2.4M"
    ));
    let screen = terminal.shows("Nothing heard for");
    assert!(
        screen.contains("antenna") && screen.contains("--gain"),
        "{screen}"
    );
    terminal.press(&["q"]);
    terminal.assert_restored(0);
}
