//! The password, and the certificates that TLS trusts. Both are read once, at the start.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;
use std::sync::Arc;

use rumqttc::{TlsConfiguration, Transport};
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use rustls::{ClientConfig, RootCertStore};

use super::url::{Broker, PASSWORD_VARIABLE};

/// Far more than a password or a token takes, and less than MQTT's limit of 65,535.
const MAX_PASSWORD_BYTES: u64 = 16 << 10;

/// It has no `Debug`, so that nothing can print the password.
pub(super) struct Credentials {
    /// The user's name and the password.
    pub(super) login: Option<(String, String)>,
    pub(super) transport: Transport,
}

impl Credentials {
    pub(super) fn read(broker: &Broker) -> io::Result<Self> {
        let password = match &broker.password_file {
            Some(path) => first_line(path).map_err(|error| unreadable("password", path, error))?,
            None => std::env::var(PASSWORD_VARIABLE).unwrap_or_default(),
        };
        Ok(Self {
            login: broker.user.clone().map(|user| (user, password)),
            transport: match broker.has_tls {
                true => tls(broker.ca_file.as_deref())?,
                false => Transport::Tcp,
            },
        })
    }
}

fn first_line(path: &Path) -> io::Result<String> {
    let mut lines = BufReader::new(File::open(path)?.take(MAX_PASSWORD_BYTES)).lines();
    let line = lines.next().ok_or(io::Error::other("it is empty"))??;
    Ok(line.trim_start_matches('\u{feff}').to_owned())
}

fn unreadable(what: &str, path: &Path, cause: impl std::fmt::Display) -> io::Error {
    let path = path.display();
    io::Error::other(format!("cannot read the {what} in {path}: {cause}"))
}

fn tls(ca_file: Option<&Path>) -> io::Result<Transport> {
    let certificates = match ca_file {
        Some(path) => CertificateDer::pem_file_iter(path)
            .and_then(Iterator::collect)
            .map_err(|error| unreadable("certificates", path, error))?,
        None => rustls_native_certs::load_native_certs().certs,
    };
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(certificates);
    if roots.is_empty() {
        return Err(match ca_file {
            Some(path) => unreadable("certificates", path, "it has none in PEM form"),
            None => io::Error::other(
                "this system has no certificates; install ca-certificates, or add ?ca-file=FILE",
            ),
        });
    }
    #[expect(
        deprecated,
        reason = "ring has no post-quantum key exchange, but cross-compiles easily"
    )]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let config = ClientConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .map_err(io::Error::other)?
        .with_root_certificates(roots)
        .with_no_client_auth();
    Ok(Transport::Tls(TlsConfiguration::Rustls(Arc::new(config))))
}
