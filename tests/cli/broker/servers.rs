//! Debian's brokers on loopback, each with its files in a folder of its own.

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

use crate::common::{Run, Running, connect, free_port};

/// Debian puts both servers in /usr/sbin, which is not on an ordinary user's path.
fn server(name: &str) -> Command {
    let installed = Path::new("/usr/sbin").join(name);
    Command::new(if installed.exists() {
        installed
    } else {
        name.into()
    })
}

pub(super) struct Mosquitto {
    pub(super) port: u16,
    folder: TempDir,
    process: Option<Running>,
}

impl Mosquitto {
    /// `settings` are lines of its configuration file.
    pub(super) fn start(settings: &str) -> Self {
        let (port, folder) = (free_port(), TempDir::new().unwrap());
        // Started by root, it would become a user who cannot read the test's files.
        let usual = format!("user root\nmax_queued_messages 0\nlistener {port} 127.0.0.1");
        fs::write(folder.path().join("conf"), format!("{usual}\n{settings}\n")).unwrap();
        let mut broker = Self {
            port,
            folder,
            process: None,
        };
        broker.restart();
        broker
    }

    pub(super) fn open_to_all() -> Self {
        Self::start("allow_anonymous true")
    }

    pub(super) fn kill(&mut self) {
        self.process = None;
    }

    pub(super) fn restart(&mut self) {
        let conf = self.folder.path().join("conf");
        self.process = Some(server("mosquitto").arg("-c").arg(conf).start());
        connect(self.port);
    }

    pub(super) fn url(&self) -> String {
        format!("mqtt://127.0.0.1:{}/sky", self.port)
    }

    /// mosquitto's own client, printing the topic and the payload of each message.
    pub(super) fn watch(&self, filter: &str) -> Running {
        let client = |name| {
            let mut command = Command::new(name);
            command.args(["-h", "127.0.0.1", "-p", &self.port.to_string()]);
            command
        };
        let ready = ["-t", "ready", "-m", "yes", "-r", "-q", "1"];
        client("mosquitto_pub").args(ready).run().success();
        let watcher = client("mosquitto_sub")
            .args(["-v", "-t", filter, "-t", "ready"])
            .start();
        watcher.wait_for_stdout("ready yes");
        watcher
    }
}

/// Three nats-servers. Their MQTT listeners need JetStream.
pub(super) struct NatsCluster {
    ports: [u16; 3],
    nodes: Vec<Option<Running>>,
    _folder: TempDir,
}

impl NatsCluster {
    pub(super) fn start() -> Self {
        let folder = TempDir::new().unwrap();
        let [ports, route_ports] = [(); 2].map(|()| [(); 3].map(|()| free_port()));
        let routes = route_ports
            .map(|port| format!("nats://127.0.0.1:{port}"))
            .join(", ");
        let start = |node: usize| {
            let (conf, store) = (format!("{node}.conf"), format!("store{node}"));
            let text = format!(
                "server_name: n{node}\n\
                 listen: \"127.0.0.1:-1\"\n\
                 jetstream {{ store_dir: {store}, max_file_store: 64MB }}\n\
                 cluster {{ name: sky, listen: \"127.0.0.1:{}\", routes: [{routes}] }}\n\
                 mqtt {{ listen: \"127.0.0.1:{}\" }}\n",
                route_ports[node], ports[node]
            );
            fs::write(folder.path().join(&conf), text).unwrap();
            let mut command = server("nats-server");
            Some(command.current_dir(&folder).args(["-c", &conf]).start())
        };
        let nodes = Vec::from_iter((0..3).map(start));
        for node in nodes.iter().flatten() {
            node.wait_for_stderr("metadata leader");
        }
        Self {
            ports,
            nodes,
            _folder: folder,
        }
    }

    /// An address that leads to one node, and falls back on the other two.
    pub(super) fn url(&self, first: usize) -> String {
        let [a, b, c] = [0, 1, 2].map(|step| self.ports[(first + step) % 3]);
        format!("mqtt://127.0.0.1:{a}/sky?fallback=127.0.0.1:{b},fallback=127.0.0.1:{c}")
    }

    pub(super) fn kill(&mut self, node: usize) {
        self.nodes[node] = None;
    }
}
