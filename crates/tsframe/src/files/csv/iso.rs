//! ISO dates and clock times at fixed positions, for the inner loop of the CSV reader.

#[inline]
fn pair(tens: u8, units: u8) -> Option<u32> {
    let (tens, units) = (tens.wrapping_sub(b'0'), units.wrapping_sub(b'0'));
    (tens < 10 && units < 10).then(|| u32::from(tens) * 10 + u32::from(units))
}

/// The days from 1970 to `YYYY-MM-DD`.
#[inline(always)]
pub(super) fn day(bytes: &[u8; 10]) -> Option<i64> {
    let &[y0, y1, y2, y3, b'-', m0, m1, b'-', d0, d1] = bytes else { return None };
    let (year, month, day) = (pair(y0, y1)? * 100 + pair(y2, y3)?, pair(m0, m1)?, pair(d0, d1)?);
    // Every month has 28 days, so most dates need no calendar.
    if !(1..=12).contains(&month) || !(1..=28).contains(&day) {
        jiff::civil::Date::new(year as i16, month as i8, day as i8).ok()?;
    }
    // With years that start in March, the leap day comes last. 400 years more keep all positive.
    let (year, month) = if month > 2 { (year + 400, month - 3) } else { (year + 399, month + 9) };
    let days = 365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day;
    Some(i64::from(days) - 865_566)
}

/// The seconds from midnight to `Thh:mm:ss`, where a space may stand for the `T`.
#[inline]
pub(super) fn second(bytes: &[u8; 9]) -> Option<i64> {
    let &[b'T' | b' ', h0, h1, b':', m0, m1, b':', s0, s1] = bytes else { return None };
    let (hour, minute, second) = (pair(h0, h1)?, pair(m0, m1)?, pair(s0, s1)?);
    (hour < 24 && minute < 60 && second < 60).then(|| (hour * 3600 + minute * 60 + second).into())
}
