//! The folder with a file for each snapshot. Other processes may use it at the same time.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process;

use super::error::SnapshotError;
use super::format::{EncodedSnapshot, FormatError, Header, MAX_BYTES, MAX_HEADER_BYTES};
use super::name::SnapshotName;

const SUFFIX: &str = ".snapshot";

pub struct Folder(pub PathBuf);

pub struct SnapshotFile {
    pub name: SnapshotName,
    pub length: u64,
    path: PathBuf,
}

impl Folder {
    /// A folder that is not there yet has none. Files with other names are left alone.
    pub fn files(&self) -> Result<Vec<SnapshotFile>, SnapshotError> {
        let failure = |cause| SnapshotError::ReadFolder {
            path: self.0.clone(),
            cause,
        };
        let entries = match fs::read_dir(&self.0) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
            entries => entries.map_err(failure)?,
        };
        let mut files = Vec::new();
        for entry in entries {
            files.extend(SnapshotFile::at(entry.map_err(failure)?.path()));
        }
        // Where two names differ only in letter case, the same one must always be found first.
        files.sort_by(|left, right| left.path.cmp(&right.path));
        Ok(files)
    }

    /// Whatever happens, the name leads to the whole of the old file or of the new one.
    pub fn write(&self, name: &SnapshotName, bytes: &[u8]) -> Result<(), SnapshotError> {
        let path = self.0.join(format!("{name}{SUFFIX}"));
        let draft = self.0.join(format!("{name}.{}.new", process::id()));
        let written = fs::create_dir_all(&self.0)
            .and_then(|()| write_to_disk(&draft, bytes))
            .and_then(|()| fs::rename(&draft, &path));
        if let Err(cause) = written {
            // The draft may never have been made.
            let _ = fs::remove_file(&draft);
            return Err(SnapshotError::Write { path, cause });
        }
        Ok(())
    }
}

fn write_to_disk(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::create(path)?;
    file.write_all(bytes)?;
    file.sync_all()
}

impl SnapshotFile {
    fn at(path: PathBuf) -> Option<Self> {
        let stem = path.file_name()?.to_str()?.strip_suffix(SUFFIX)?;
        let name = stem.parse().ok()?;
        // Opening anything else, such as a named pipe, could block.
        let metadata = path.metadata().ok().filter(fs::Metadata::is_file)?;
        Some(Self {
            name,
            length: metadata.len(),
            path,
        })
    }

    pub fn header(&self) -> Result<Header, FormatError> {
        Header::parse(&self.read_up_to(MAX_HEADER_BYTES)?)
    }

    pub fn read(&self) -> Result<EncodedSnapshot, FormatError> {
        if self.length > MAX_BYTES {
            return Err(FormatError::TooLarge);
        }
        EncodedSnapshot::from_bytes(self.read_up_to(MAX_BYTES)?)
    }

    fn read_up_to(&self, limit: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        File::open(&self.path)?
            .take(limit)
            .read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    pub fn delete(&self) -> Result<(), SnapshotError> {
        fs::remove_file(&self.path).map_err(|cause| SnapshotError::Delete {
            path: self.path.clone(),
            cause,
        })
    }
}
