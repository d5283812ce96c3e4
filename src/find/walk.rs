//! Lists the files to search, in path order.

use std::path::{Path, PathBuf};

use ignore::{DirEntry, WalkBuilder};

use super::Unsearched;

#[derive(Clone, Copy, Debug)]
pub struct WalkOptions {
    pub hidden: bool,
    pub no_ignore: bool,
}

type Listed = Result<PathBuf, Unsearched>;

/// Each of `paths` that is not a folder, and the `.rs` files in those that are.
pub fn files(mut paths: Vec<PathBuf>, options: WalkOptions) -> impl Iterator<Item = Listed> + Send {
    paths.sort();
    paths.dedup();
    paths.into_iter().flat_map(move |path| {
        let is_folder = path != Path::new("-") && path.is_dir();
        let inside = is_folder.then(|| walk(path.clone(), options));
        (!is_folder).then_some(Ok(path)).into_iter().chain(inside.into_iter().flatten())
    })
}

fn walk(folder: PathBuf, options: WalkOptions) -> impl Iterator<Item = Listed> + Send {
    let entries = WalkBuilder::new(&folder)
        .standard_filters(!options.no_ignore)
        .git_global(!options.no_ignore && knows_home())
        .hidden(!options.hidden)
        .require_git(false)
        .sort_by_file_name(Ord::cmp)
        .build();
    entries.filter_map(move |entry| match entry {
        Ok(entry) => is_rust_file(&entry).then(|| Ok(entry.into_path())),
        Err(error) => unsearched(&folder, &error).map(Err),
    })
}

/// A link to a file counts. Links to folders are not followed, so there are no cycles.
fn is_rust_file(entry: &DirEntry) -> bool {
    entry.path().extension().is_some_and(|extension| extension == "rs")
        && entry
            .file_type()
            .is_some_and(|kind| kind.is_file() || (kind.is_symlink() && entry.path().is_file()))
}

/// `None` for a bad line in an ignore file, which hides nothing from the search.
fn unsearched(path: &Path, error: &ignore::Error) -> Option<Unsearched> {
    match error {
        ignore::Error::WithPath { path, err } => unsearched(path, err),
        ignore::Error::WithDepth { err, .. } => unsearched(path, err),
        ignore::Error::Io(error) => {
            // The walker wraps the system's error in one that repeats the path.
            let cause = std::error::Error::source(error).unwrap_or(error);
            Some(Unsearched::new(path, cause))
        }
        _ => None,
    }
}

/// Without `HOME`, looking for git's global excludes would ask the user database, whose modules
/// a static binary cannot safely load.
pub fn knows_home() -> bool {
    !cfg!(unix) || std::env::var_os("HOME").is_some_and(|home| !home.is_empty())
}
