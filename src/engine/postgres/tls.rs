//! libpq's `sslmode` and its certificate files, on rustls.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use postgres::config::SslMode;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{self, CryptoProvider, WebPkiSupportedAlgorithms};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls::{CertificateError, ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme};
use tokio_postgres_rustls::MakeRustlsConnect;
use x509_cert::Certificate;
use x509_cert::der::oid::db::rfc4519::COMMON_NAME;
use x509_cert::der::{Decode, Encode};
use x509_cert::ext::pkix::SubjectAltName;

use super::password_file::is_exposed;
use super::settings::{Settings, invalid};
use crate::{Error, Result};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Tls {
    mode: Mode,
    roots: Roots,
    certificate: Option<PathBuf>,
    key: Option<PathBuf>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Mode {
    Disable,
    Allow,
    Prefer,
    Require,
    VerifyCa,
    VerifyFull,
}

#[derive(Debug, Clone, PartialEq, Eq)]
enum Roots {
    System,
    /// As in libpq, a file that exists is checked against in every mode.
    File(Option<PathBuf>),
}

const MODES: [(&str, Mode); 6] = [
    ("disable", Mode::Disable),
    ("allow", Mode::Allow),
    ("prefer", Mode::Prefer),
    ("require", Mode::Require),
    ("verify-ca", Mode::VerifyCa),
    ("verify-full", Mode::VerifyFull),
];

impl Tls {
    /// `system_file` is the value of `SSL_CERT_FILE`, which takes the place of the system's roots.
    pub fn new(settings: &Settings, home: Option<&Path>, system_file: Option<String>) -> Result<Self> {
        let file = |key, name| {
            settings.text(key).map(PathBuf::from).or_else(|| Some(home?.join(".postgresql").join(name)))
        };
        let is_system = settings.text("sslrootcert") == Some("system");
        let default = if is_system { Mode::VerifyFull } else { Mode::Prefer };
        let mode = settings.choice("sslmode", &MODES)?.unwrap_or(default);
        if is_system && mode != Mode::VerifyFull {
            return Err(invalid("sslmode", "use verify-full with sslrootcert=system"));
        }
        let roots = match system_file.filter(|file| !file.is_empty()) {
            _ if !is_system => Roots::File(file("sslrootcert", "root.crt")),
            Some(file) => Roots::File(Some(file.into())),
            None => Roots::System,
        };
        Ok(Self {
            mode,
            roots,
            certificate: file("sslcert", "postgresql.crt"),
            key: file("sslkey", "postgresql.key"),
        })
    }

    /// The ways to try over TCP, in order.
    pub fn attempts(&self) -> &'static [SslMode] {
        match self.mode {
            Mode::Disable => &[SslMode::Disable],
            Mode::Allow => &[SslMode::Disable, SslMode::Require],
            Mode::Prefer => &[SslMode::Prefer, SslMode::Disable],
            Mode::Require | Mode::VerifyCa | Mode::VerifyFull => &[SslMode::Require],
        }
    }

    /// Reads no file for an attempt without TLS.
    pub fn connector(&self, attempt: SslMode) -> Result<MakeRustlsConnect> {
        #[allow(
            deprecated,
            reason = "ring has no post-quantum key exchange, but the other provider needs cmake"
        )]
        let provider = Arc::new(crypto::ring::default_provider());
        let (roots, identity) = match attempt {
            SslMode::Disable => (None, None),
            _ => (self.read_roots()?, self.read_identity(&provider)?),
        };
        let algorithms = provider.signature_verification_algorithms;
        let verifier = Verifier { roots, checks_name: self.mode == Mode::VerifyFull, algorithms };
        let builder = ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .map_err(|cause| Error::bug(format!("TLS cannot be set up: {cause}")))?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(verifier));
        Ok(MakeRustlsConnect::new(match identity {
            Some(identity) => builder.with_client_cert_resolver(Arc::new(SingleCertAndKey::from(identity))),
            None => builder.with_no_client_auth(),
        }))
    }

    fn read_roots(&self) -> Result<Option<Vec<CertificateDer<'static>>>> {
        match &self.roots {
            Roots::System => Ok(Some(rustls_native_certs::load_native_certs().certs)),
            Roots::File(Some(path)) if path.exists() => read_certificates(path).map(Some),
            Roots::File(_) if self.mode < Mode::VerifyCa => Ok(None),
            Roots::File(path) => {
                let path = path.as_deref().unwrap_or(Path::new("root.crt")).display();
                Err(Error::input(format!("the root certificate {path} does not exist"))
                    .remedy("name the authority's certificate with sslrootcert, or use sslrootcert=system"))
            }
        }
    }

    fn read_identity(&self, provider: &CryptoProvider) -> Result<Option<CertifiedKey>> {
        let Some(certificate) = self.certificate.as_ref().filter(|path| path.exists()) else {
            return Ok(None);
        };
        let path = self.key.as_deref().ok_or_else(|| invalid("sslkey", "name the key of sslcert"))?;
        if is_exposed(&path.metadata().map_err(|cause| Error::unreadable(path, &cause))?, true) {
            return Err(Error::input(format!("others have access to the private key {}", path.display()))
                .remedy("run chmod 600 on it"));
        }
        let key = PrivateKeyDer::from_pem_file(path).ok();
        let key = key.and_then(|key| provider.key_provider.load_private_key(key).ok()).ok_or_else(|| {
            Error::input(format!("cannot read a private key from {}", path.display()))
                .remedy("give sslkey a PEM file with no passphrase")
        })?;
        Ok(Some(CertifiedKey::new(read_certificates(certificate)?, key)))
    }
}

fn read_certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>> {
    let bytes = std::fs::read(path).map_err(|cause| Error::unreadable(path, &cause))?;
    let certificates = CertificateDer::pem_slice_iter(&bytes).collect::<Result<Vec<_>, _>>();
    certificates.ok().filter(|all| !all.is_empty()).ok_or_else(|| {
        Error::input(format!("cannot read a certificate from {}", path.display())).remedy("give a PEM file")
    })
}

/// Checks as much as the mode asks for. That the server holds its certificate's key is always checked.
#[derive(Debug)]
struct Verifier {
    roots: Option<Vec<CertificateDer<'static>>>,
    checks_name: bool,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        let Some(roots) = &self.roots else { return Ok(ServerCertVerified::assertion()) };
        let parsed = ParsedCertificate::try_from(certificate);
        if roots.contains(certificate) {
            // A self-signed certificate is its own authority, which the web's rules forbid and libpq allows.
            let validity = decode(certificate)?.tbs_certificate.validity;
            let [from, to] =
                [validity.not_before, validity.not_after].map(|at| at.to_unix_duration().as_secs());
            if !(from..=to).contains(&now.as_secs()) {
                return Err(CertificateError::Expired.into());
            }
        } else {
            let mut store = RootCertStore::empty();
            store.add_parsable_certificates(roots.iter().cloned());
            let parsed = parsed.as_ref().map_err(Clone::clone)?;
            verify_server_cert_signed_by_trust_anchor(
                parsed,
                &store,
                intermediates,
                now,
                self.algorithms.all,
            )?;
        }
        if self.checks_name && !has_common_name(certificate, &name.to_str()) {
            verify_server_name(&parsed?, name)?;
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        crypto::verify_tls12_signature(message, certificate, signature, &self.algorithms)
    }

    /// By the bare key, as rustls cannot read the version 1 certificates that many servers have.
    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        let key = decode(certificate)?.tbs_certificate.subject_public_key_info.to_der();
        let key = key.map_err(|_| CertificateError::BadEncoding)?;
        crypto::verify_tls13_signature_with_raw_key(message, &key.into(), signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

fn decode(certificate: &CertificateDer<'_>) -> Result<Certificate, CertificateError> {
    Certificate::from_der(certificate).map_err(|_| CertificateError::BadEncoding)
}

/// The common name counts only in a certificate that lists no alternative names.
fn has_common_name(certificate: &CertificateDer<'_>, host: &str) -> bool {
    let Ok(Certificate { tbs_certificate: body, .. }) = decode(certificate) else { return false };
    let common = body.subject.0.iter().flat_map(|part| part.0.iter()).find(|part| part.oid == COMMON_NAME);
    matches!(body.get::<SubjectAltName>(), Ok(None))
        && common.is_some_and(|name| name.value.value().eq_ignore_ascii_case(host.as_bytes()))
}
