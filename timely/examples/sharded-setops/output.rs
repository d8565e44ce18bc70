//! The result. The first part of a list of keys looks like a whole one, so it is written aside, and
//! shown only when every process has finished.

use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

pub struct Output {
    file: BufWriter<File>,
    /// Its name for now, which goes if the run fails, and its name in the end; `None` for standard output.
    names: Option<(TempPath, PathBuf)>,
}

pub fn cannot_write(error: &io::Error) -> String {
    format!("cannot write the output: {error}")
}

fn partial(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(".partial");
    name.into()
}

impl Output {
    pub fn create(path: Option<&Path>) -> Result<Self, String> {
        let (file, names) = match path {
            Some(path) => {
                let name = partial(path);
                let created = File::create(&name)
                    .and_then(|file| Ok((file, TempPath::try_from_path(&name)?)));
                let (file, partial) = created
                    .map_err(|error| format!("cannot create {}: {error}", name.display()))?;
                (file, Some((partial, path.to_owned())))
            }
            None => {
                let file = tempfile::tempfile()
                    .map_err(|error| format!("cannot create a temporary file: {error}"))?;
                (file, None)
            }
        };
        Ok(Self {
            file: BufWriter::new(file),
            names,
        })
    }

    pub fn line(&mut self, number: u64) -> io::Result<()> {
        writeln!(self.file, "{number}")
    }

    /// Gives the file its name, or copies it to standard output.
    pub fn publish(self) -> io::Result<()> {
        let mut file = self.file.into_inner()?;
        if let Some((partial, path)) = self.names {
            file.sync_all()?;
            return Ok(partial.persist(path)?);
        }
        file.rewind()?;
        match io::copy(&mut file, &mut io::stdout()) {
            // Whoever reads the output has seen enough, as `head` does.
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            copied => copied.map(drop),
        }
    }
}
