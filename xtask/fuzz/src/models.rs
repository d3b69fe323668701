//! Fuzzes model text and the loading of saved fits.
//!
//! Run `xtask/fuzz/run models` for ten minutes. To repeat a finding, give its file to
//! `target/fuzz/debug/models`. An input that starts with `{` is the body of a saved fit, and gets a
//! true length and checksum so that changes reach the contents.
#![no_main]

mod common;

use statsforecast_rs::{AnyModel, FittedPanel, Request, StatsForecast, registry};
use tsframe::files::{self, ReadOptions};
use tsframe::{Panel, PanelOptions};

fn seeds() -> Vec<Vec<u8>> {
    let rows = (0..20).map(|step| {
        format!("a,{} Q{},{}\n", 2000 + step / 4, step % 4 + 1, 10 + step + step * step % 7)
    });
    let table =
        files::read_bytes(format!("id,ds,y\n{}", rows.collect::<String>()), &ReadOptions::new());
    let panel = Panel::from_table(table.unwrap(), &PanelOptions::new()).unwrap();
    let mut seeds = Vec::new();
    for text in registry::all().iter().flat_map(|model| model.examples) {
        seeds.push(text.as_bytes().to_vec());
        let fits = StatsForecast::new([text.parse::<AnyModel>().unwrap()]).fit(&panel);
        if let Ok(saved) = fits.and_then(|fits| fits.to_bytes()) {
            seeds.extend(saved.splitn(2, |&byte| byte == b'\n').nth(1).map(<[u8]>::to_vec));
        }
    }
    seeds
}

libfuzzer_sys::fuzz_target!(init: common::set_up(seeds), |input: &[u8]| {
    let header = format!("fcast-fit 1 {} {:08x}\n", input.len(), crc32fast::hash(input));
    let saved = if input.starts_with(b"{") { [header.as_bytes(), input].concat() } else { input.to_vec() };
    if let Ok(fits) = FittedPanel::from_bytes(&saved) {
        let _ = fits.predict(Request::new(3).level([80.0]));
    }
    if let Ok(Ok(model)) = str::from_utf8(input).map(str::parse::<AnyModel>) {
        let text = model.to_string();
        assert_eq!(text.parse::<AnyModel>().map(|model| model.to_string()).ok(), Some(text));
    }
});
