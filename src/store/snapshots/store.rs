//! The snapshots of a plant, within the limits of their count and size.
//!
//! A file comes before the copy in memory, since another process may have saved it again.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Serialize;

use super::error::SnapshotError;
use super::folder::{Folder, SnapshotFile};
use super::format::{EncodedSnapshot, MAX_BYTES};
use super::name::SnapshotName;
use crate::setting::Suggestion;

const MAX_SNAPSHOTS: usize = 100;

/// A snapshot.
#[derive(Serialize, JsonSchema)]
pub struct SnapshotView {
    pub name: String,
    /// The simulated time that it goes back to. Null if there is an `error`.
    pub time_s: Option<f64>,
    /// Its size.
    pub bytes: u64,
    /// Why its file is no snapshot that can be restored. Damage past the file's first line is found
    /// only by a restore.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
}

impl SnapshotView {
    pub fn new(name: &SnapshotName, snapshot: &EncodedSnapshot) -> Self {
        Self {
            name: name.to_string(),
            time_s: Some(snapshot.header.time_s),
            bytes: snapshot.bytes.len() as u64,
            error: None,
        }
    }

    fn of_file(file: &SnapshotFile) -> Self {
        let (time_s, error) = match file.header() {
            Ok(header) => (Some(header.time_s), None),
            Err(error) => (None, Some(error.to_string())),
        };
        Self {
            name: file.name.to_string(),
            time_s,
            bytes: file.length,
            error,
        }
    }
}

pub struct SnapshotStore {
    in_memory: Vec<(SnapshotName, EncodedSnapshot)>,
    folder: Option<Folder>,
}

impl SnapshotStore {
    pub fn new(folder: Option<PathBuf>) -> Self {
        Self {
            in_memory: Vec::new(),
            folder: folder.map(Folder),
        }
    }

    /// The snapshots in memory stay.
    pub fn set_folder(&mut self, folder: Option<PathBuf>) {
        self.folder = folder.map(Folder);
    }

    /// In the order of their names.
    pub fn list(&self) -> Result<Vec<SnapshotView>, SnapshotError> {
        let files = self.files()?;
        let mut views: Vec<SnapshotView> = files.iter().map(SnapshotView::of_file).collect();
        for (name, snapshot) in &self.in_memory {
            if files.iter().all(|file| file.name != *name) {
                views.push(SnapshotView::new(name, snapshot));
            }
        }
        views.sort_by_cached_key(|view| view.name.to_ascii_lowercase());
        Ok(views)
    }

    /// Replaces any snapshot of that name. After an error nothing has changed.
    pub fn insert(
        &mut self,
        name: SnapshotName,
        snapshot: EncodedSnapshot,
    ) -> Result<SnapshotView, SnapshotError> {
        self.check_room(&name, snapshot.bytes.len() as u64)?;
        // A file keeps its spelling, so that no system ends up with two.
        let name = self.file(&name)?.map_or(name, |file| file.name);
        if let Some(folder) = &self.folder {
            folder.write(&name, &snapshot.bytes)?;
        }
        let view = SnapshotView::new(&name, &snapshot);
        self.in_memory.retain(|(other, _)| *other != name);
        self.in_memory.push((name, snapshot));
        Ok(view)
    }

    /// Gives the snapshot, and its name as that is spelt in the list.
    pub fn get(
        &self,
        name: &SnapshotName,
    ) -> Result<(SnapshotName, EncodedSnapshot), SnapshotError> {
        if let Some(file) = self.file(name)? {
            return match file.read() {
                Ok(snapshot) => Ok((file.name, snapshot)),
                Err(cause) => Err(SnapshotError::Unusable {
                    name: file.name,
                    cause,
                }),
            };
        }
        let found = self.in_memory.iter().find(|(other, _)| other == name);
        found.cloned().ok_or_else(|| self.unknown(name))
    }

    /// Gives what it has removed, which may be a damaged file.
    pub fn remove(&mut self, name: &SnapshotName) -> Result<SnapshotView, SnapshotError> {
        let view = match self.file(name)? {
            Some(file) => {
                let view = SnapshotView::of_file(&file);
                file.delete()?;
                view
            }
            None => {
                let (name, snapshot) = self.get(name)?;
                SnapshotView::new(&name, &snapshot)
            }
        };
        self.in_memory.retain(|(other, _)| other != name);
        Ok(view)
    }

    /// No snapshot ever gives way to a new one, since a drill may depend on it.
    fn check_room(&self, name: &SnapshotName, bytes: u64) -> Result<(), SnapshotError> {
        let mut listed = self.list()?;
        let count_before = listed.len();
        listed.retain(|view| !view.name.eq_ignore_ascii_case(&name.to_string()));
        let is_new = listed.len() == count_before;
        if is_new && count_before >= MAX_SNAPSHOTS {
            return Err(SnapshotError::TooMany {
                max_count: MAX_SNAPSHOTS,
            });
        }

        let listed_bytes = listed
            .iter()
            .map(|view| view.bytes)
            .fold(0, u64::saturating_add);
        // This is more only if files have been replaced by smaller ones.
        let others_in_memory = self.in_memory.iter().filter(|(other, _)| other != name);
        let memory_bytes: u64 = others_in_memory
            .map(|(_, other)| other.bytes.len() as u64)
            .sum();
        if listed_bytes.max(memory_bytes).saturating_add(bytes) > MAX_BYTES {
            return Err(SnapshotError::TooLarge { bytes });
        }
        Ok(())
    }

    fn files(&self) -> Result<Vec<SnapshotFile>, SnapshotError> {
        match &self.folder {
            Some(folder) => folder.files(),
            None => Ok(Vec::new()),
        }
    }

    fn file(&self, name: &SnapshotName) -> Result<Option<SnapshotFile>, SnapshotError> {
        Ok(self.files()?.into_iter().find(|file| file.name == *name))
    }

    fn unknown(&self, name: &SnapshotName) -> SnapshotError {
        let views = self.list().unwrap_or_default();
        let names = views.iter().map(|view| view.name.as_str());
        SnapshotError::Unknown {
            name: name.clone(),
            suggestion: Suggestion::nearest(&name.to_string(), names),
        }
    }
}
