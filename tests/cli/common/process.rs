//! Child processes that cannot hang a test or outlive it.

use std::fs;
use std::io::Write;
use std::process::{Child, ChildStdin, Command, Stdio};

use serde_json::Value;
use tempfile::NamedTempFile;

use super::{json_lines, poll};

/// Ways to run a command and collect what it writes.
pub(crate) trait Run {
    /// Starts it in the background, with a pipe as its standard input.
    fn start(&mut self) -> Running;

    /// Runs it to its end on an empty standard input.
    fn run(&mut self) -> Finished {
        self.start().finish()
    }

    /// Runs it to its end with `input` on its standard input.
    fn run_with_input(&mut self, input: impl AsRef<[u8]>) -> Finished {
        let mut running = self.start();
        let (mut stdin, input) = (running.stdin(), input.as_ref().to_vec());
        // The program is free to stop reading.
        std::thread::spawn(move || stdin.write_all(&input).ok());
        running.finish()
    }
}

impl Run for Command {
    fn start(&mut self) -> Running {
        let [stdout, stderr] = [(); 2].map(|()| NamedTempFile::new().unwrap());
        let child = self
            .stdin(Stdio::piped())
            .stdout(stdout.reopen().unwrap())
            .stderr(stderr.reopen().unwrap())
            .spawn()
            .unwrap_or_else(|error| panic!("cannot run {self:?}: {error}"));
        Running {
            child,
            stdout,
            stderr,
        }
    }
}

/// A process in the background. Dropping this kills it.
pub(crate) struct Running {
    child: Child,
    stdout: NamedTempFile,
    stderr: NamedTempFile,
}

impl Running {
    /// Takes its standard input, which closes when dropped.
    pub(crate) fn stdin(&mut self) -> ChildStdin {
        self.child.stdin.take().unwrap()
    }

    /// The whole lines that it has written to standard output so far.
    pub(crate) fn stdout(&self) -> String {
        whole_lines(&self.stdout)
    }

    /// The whole lines that it has written to standard error so far.
    pub(crate) fn stderr(&self) -> String {
        whole_lines(&self.stderr)
    }

    /// Waits for a line of standard output that holds `text`, and returns it.
    #[track_caller]
    pub(crate) fn wait_for_stdout(&self, text: &str) -> String {
        self.wait_for_line(Self::stdout, text)
    }

    /// Waits for a line of standard error that holds `text`, and returns it.
    #[track_caller]
    pub(crate) fn wait_for_stderr(&self, text: &str) -> String {
        self.wait_for_line(Self::stderr, text)
    }

    #[track_caller]
    fn wait_for_line(&self, stream: fn(&Self) -> String, text: &str) -> String {
        let find = || Some(stream(self).lines().find(|l| l.contains(text))?.to_owned());
        poll(find).unwrap_or_else(|| panic!("never saw {text:?}; stderr:\n{}", self.stderr()))
    }

    /// The port of the output `-o FORMAT=listen://:0`.
    pub(crate) fn listening_port(&self, format: &str) -> u16 {
        let line = self.wait_for_stderr(&format!("{format} listening on "));
        line.rsplit(':').next().unwrap().parse().unwrap()
    }

    /// The port of `--web 0`.
    #[cfg(feature = "web")]
    pub(crate) fn web_port(&self) -> u16 {
        let line = self.wait_for_stderr("the map is at http://127.0.0.1:");
        line.trim_end_matches('/')
            .rsplit(':')
            .next()
            .unwrap()
            .parse()
            .unwrap()
    }

    /// Lets it run for a tenth of the time until `done`, as on a very slow computer.
    pub(crate) fn starve_until(&self, done: impl Fn() -> bool) {
        let id = self.child.id();
        let turn =
            format!("kill -STOP {id}; sleep 0.27; kill -CONT {id}; sleep 0.03; kill -STOP {id}");
        poll(|| {
            shell(&turn);
            done().then_some(())
        });
        shell(&format!("kill -CONT {id}"));
    }

    /// Sends a signal, such as `INT` for Ctrl-C, and waits for the end.
    pub(crate) fn stop(self, signal: &str) -> Finished {
        shell(&format!("kill -{signal} {}", self.child.id()));
        self.wait()
    }

    /// Closes its standard input and waits for the end.
    pub(crate) fn finish(mut self) -> Finished {
        self.child.stdin = None;
        self.wait()
    }

    fn wait(mut self) -> Finished {
        let status = poll(|| self.child.try_wait().unwrap())
            .unwrap_or_else(|| panic!("the process never ended; stderr:\n{}", self.stderr()));
        Finished {
            code: status.code(),
            stdout: fs::read(&self.stdout).unwrap(),
            stderr: self.stderr(),
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // Both fail only if the process has gone already.
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

fn shell(script: &str) {
    Command::new("sh").args(["-c", script]).run().success();
}

fn whole_lines(file: &NamedTempFile) -> String {
    let mut text = String::from_utf8_lossy(&fs::read(file).unwrap()).into_owned();
    text.truncate(text.rfind('\n').map_or(0, |end| end + 1));
    text
}

/// What a process left behind.
pub(crate) struct Finished {
    /// The exit status; none if a signal killed it.
    pub(crate) code: Option<i32>,
    pub(crate) stdout: Vec<u8>,
    pub(crate) stderr: String,
}

impl Finished {
    /// Asserts an exit status of 0.
    #[track_caller]
    pub(crate) fn success(self) -> Self {
        self.exits_with(0)
    }

    /// Asserts the exit status.
    #[track_caller]
    pub(crate) fn exits_with(self, code: i32) -> Self {
        let start: String = self.text().chars().take(2000).collect();
        let stderr = &self.stderr;
        assert_eq!(self.code, Some(code), "\n{stderr}\nstdout:\n{start}");
        self
    }

    /// Asserts that standard error holds `text`.
    #[track_caller]
    pub(crate) fn says(self, text: &str) -> Self {
        let stderr = &self.stderr;
        assert!(stderr.contains(text), "no {text:?} in:\n{stderr}");
        self
    }

    /// Standard output as text.
    pub(crate) fn text(&self) -> String {
        String::from_utf8_lossy(&self.stdout).into_owned()
    }

    /// Standard output as JSON lines.
    #[track_caller]
    pub(crate) fn json(&self) -> Vec<Value> {
        json_lines(&self.text())
    }
}
