//! Finding a calendar by its code, and what an unknown code may have meant.

use super::public::{self, Calendar};
use super::{plain, quoted};
use crate::{Error, Result};

const MOST_SUGGESTIONS: usize = 4;
const SEPARATORS: [char; 4] = ['-', '_', '/', ' '];

pub(super) fn find(code: &str) -> Result<&'static Calendar> {
    let code = code.trim();
    let found = public::all().iter().find(|calendar| calendar.code.eq_ignore_ascii_case(code));
    found.ok_or_else(|| {
        Error::InvalidOption(format!("there are no public holidays for `{code}`; {}", advice(code)))
    })
}

fn advice(code: &str) -> String {
    let everywhere = || public::all().iter();
    let named = nearest(code, everywhere(), 0);
    if !named.is_empty() {
        return suggest(&named);
    }
    if let Some((country, region)) = code.split_once(SEPARATORS) {
        let countries = everywhere().filter(|calendar| !calendar.code.contains('-'));
        if let [country] = nearest(country, countries, typos(country))[..] {
            return advice_within(country, region);
        }
    }
    let alike = nearest(code, everywhere(), typos(code).max(1));
    if alike.is_empty() || plain(code).is_empty() {
        return "use an ISO 3166 code, such as `DE`, `US` or `AU-VIC`".into();
    }
    suggest(&alike)
}

fn advice_within(country: &Calendar, region: &str) -> String {
    let prefix = format!("{}-", country.code);
    let regions = || public::all().iter().filter(|calendar| calendar.code.starts_with(&prefix));
    let alike = nearest(region, regions(), typos(region));
    if !alike.is_empty() {
        return suggest(&alike);
    }
    let whole = described(country);
    if regions().next().is_none() {
        return format!("use {whole}, which has no regional calendars");
    }
    format!("use {whole} or one of {}", quoted(regions().map(|calendar| calendar.code)))
}

/// How many wrong letters a word may have and still be recognised.
fn typos(word: &str) -> usize {
    word.chars().count() / 4
}

/// The calendars whose code or name is nearest to `text`, if at most `typos` edits away. Countries
/// come first.
fn nearest(
    text: &str,
    calendars: impl Iterator<Item = &'static Calendar>,
    typos: usize,
) -> Vec<&'static Calendar> {
    let text = plain(text);
    let mut scored = Vec::new();
    for calendar in calendars {
        let region = calendar.code.split_once('-').map(|(_, region)| region);
        let names = calendar.place_names().chain([calendar.code]).chain(region);
        let edits = names.map(|name| strsim::osa_distance(&text, &plain(name))).min();
        if let Some(edits) = edits.filter(|&edits| edits <= typos) {
            scored.push(((edits, region.is_some()), calendar));
        }
    }
    scored.sort_by_key(|&(rank, _)| rank);
    let fewest = scored.first().map(|&((edits, _), _)| edits);
    scored.retain(|&((edits, _), _)| Some(edits) == fewest);
    scored.into_iter().take(MOST_SUGGESTIONS).map(|(_, calendar)| calendar).collect()
}

fn suggest(calendars: &[&Calendar]) -> String {
    let choices: Vec<_> = calendars.iter().map(|calendar| described(calendar)).collect();
    format!("did you mean {}?", choices.join(" or "))
}

fn described(calendar: &Calendar) -> String {
    match calendar.place_names().next() {
        Some(name) => format!("`{}` ({name})", calendar.code),
        None => format!("`{}`", calendar.code),
    }
}
