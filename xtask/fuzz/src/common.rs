//! What both targets do before their first input.

use std::path::Path;

/// Keeps to one thread, and writes the inputs to start from into the corpus.
pub fn set_up(seeds: impl FnOnce() -> Vec<Vec<u8>>) {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    // A panic of ours is a finding even if it is caught. One in a library is so only if it is not.
    std::panic::set_hook(Box::new(|panic| {
        eprintln!("{panic}");
        if panic.location().is_some_and(|place| !place.file().contains("registry")) {
            std::process::abort();
        }
    }));
    if let Some(corpus) = std::env::var_os("SEED_CORPUS") {
        for (number, seed) in seeds().iter().enumerate() {
            std::fs::write(Path::new(&corpus).join(format!("seed-{number}")), seed).unwrap();
        }
    }
}
