//! The result. The first part of a list of keys looks like a whole one, so it is written aside, and
//! shown only when every process has finished.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

pub struct Output {
    file: BufWriter<File>,
    /// The name to give it in the end; `None` for standard output.
    path: Option<PathBuf>,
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
        let file = match path.map(partial) {
            Some(name) => File::create(&name)
                .map_err(|error| format!("cannot create {}: {error}", name.display()))?,
            None => tempfile::tempfile()
                .map_err(|error| format!("cannot create a temporary file: {error}"))?,
        };
        let (file, path) = (BufWriter::new(file), path.map(Path::to_owned));
        Ok(Self { file, path })
    }

    pub fn line(&mut self, number: u64) -> io::Result<()> {
        writeln!(self.file, "{number}")
    }

    /// Gives the file its name, or copies it to `stdout`, which is from [`divert_stdout`].
    pub fn publish(self, stdout: Option<&File>) -> io::Result<()> {
        let mut file = self.file.into_inner()?;
        if let Some(path) = self.path {
            file.sync_all()?;
            return fs::rename(partial(&path), path);
        }
        file.rewind()?;
        let copied = match stdout {
            Some(mut stdout) => io::copy(&mut file, &mut stdout),
            None => io::copy(&mut file, &mut io::stdout()),
        };
        match copied {
            // Whoever reads the output has seen enough, as `head` does.
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            copied => copied.map(drop),
        }
    }
}

/// Sends all that is printed to standard error from now on, since timely prints its attempts to connect.
/// Returns the real standard output, or `None` on a system where this cannot be done.
pub fn divert_stdout() -> io::Result<Option<File>> {
    #[cfg(unix)]
    {
        let stdout = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned()?;
        rustix::stdio::dup2_stdout(io::stderr())?;
        Ok(Some(stdout.into()))
    }
    #[cfg(not(unix))]
    Ok(None)
}
