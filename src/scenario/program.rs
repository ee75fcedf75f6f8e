//! A program under test, which a scenario starts and stops.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};

use crate::Server;

const HOST: &str = "{host}";
const PORT: &str = "{port}";
const URL: &str = "{url}";

#[derive(Debug, thiserror::Error)]
pub enum ProgramError {
    #[error("cannot start {name}: {cause}; the program and each argument are items of their own")]
    Start { name: String, cause: io::Error },
    #[error("the plant has no TCP listener for {PORT} to name")]
    NoListener,
    #[error("{name} has failed with {status}")]
    Failed { name: String, status: ExitStatus },
}

/// Dropping it kills the program.
pub struct TestedProgram {
    name: String,
    child: Child,
}

pub fn names_the_port(command: &[String]) -> bool {
    command.iter().any(|word| word.contains(PORT))
}

pub fn names_the_url(command: &[String]) -> bool {
    command.iter().any(|word| word.contains(URL))
}

impl TestedProgram {
    /// No shell takes part, so a scenario means the same on every system.
    pub fn start(words: &[String], folder: &Path, server: &Server) -> Result<Self, ProgramError> {
        let listener = server.tcp_addresses().first();
        if listener.is_none() && names_the_port(words) {
            return Err(ProgramError::NoListener);
        }
        let addresses = [
            (
                HOST,
                "LOOPGATE_HOST",
                listener.map(|address| reachable(address.ip()).to_string()),
            ),
            (
                PORT,
                "LOOPGATE_PORT",
                listener.map(|address| address.port().to_string()),
            ),
            (
                URL,
                "LOOPGATE_URL",
                server
                    .http_address()
                    .map(|address| format!("http://{address}")),
            ),
        ];
        let known = addresses
            .iter()
            .filter_map(|(mark, variable, value)| Some((*mark, *variable, value.as_ref()?)));
        let mut filled = words.iter().map(|word| {
            known.clone().fold(word.clone(), |word, (mark, _, value)| {
                word.replace(mark, value)
            })
        });

        let name = filled.next().unwrap_or_default();
        let failed = |cause| ProgramError::Start {
            name: name.clone(),
            cause,
        };
        let folder = std::path::absolute(folder.join(".")).map_err(failed)?;
        // Systems differ in what a relative path to a program is relative to.
        let is_path = Path::new(&name).components().count() > 1;
        let child = Command::new(if is_path {
            folder.join(&name)
        } else {
            name.clone().into()
        })
        .args(filled)
        .envs(known.clone().map(|(_, variable, value)| (variable, value)))
        .current_dir(&folder)
        .stdin(Stdio::null())
        // Standard output is kept for the steps.
        .stdout(io::stderr())
        .spawn()
        .map_err(failed)?;
        Ok(Self { name, child })
    }

    /// A program that has ended well may have done all that it had to.
    pub fn check(&mut self) -> Result<(), ProgramError> {
        match self.child.try_wait() {
            Ok(Some(status)) if !status.success() => Err(ProgramError::Failed {
                name: self.name.clone(),
                status,
            }),
            _ => Ok(()),
        }
    }
}

impl Drop for TestedProgram {
    fn drop(&mut self) {
        // Either call fails only if the program has ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// A listener on every address is reached on loopback.
fn reachable(address: IpAddr) -> IpAddr {
    match address {
        IpAddr::V4(Ipv4Addr::UNSPECIFIED) => Ipv4Addr::LOCALHOST.into(),
        IpAddr::V6(Ipv6Addr::UNSPECIFIED) => Ipv6Addr::LOCALHOST.into(),
        other => other,
    }
}
