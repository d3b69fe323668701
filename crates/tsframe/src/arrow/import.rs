//! From Arrow arrays to a column.

use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, ArrayRef, downcast_dictionary_array};
use arrow_buffer::ArrowNativeType;
use arrow_schema::{DataType, Field, TimeUnit as ArrowUnit};

use crate::{Column, IntType, Text, TimeType, TimeUnit, Zone};

/// The arrays of one field, end to end, or else the name of a type that cannot be used.
pub(crate) fn column(field: &Field, arrays: &[ArrayRef]) -> Result<Column, String> {
    if field.extension_type_name() == Some("pandas.period") {
        let described = field.extension_type_metadata().unwrap_or_default();
        return periods(described, convert(field.data_type(), arrays))
            .ok_or_else(|| format!("pandas Period {described}"));
    }
    match convert(field.data_type(), arrays).ok_or_else(|| field.data_type().to_string())? {
        Column::Text(mut text) => {
            text.ordered = field.dict_is_ordered() == Some(true);
            Ok(Column::Text(text))
        }
        other => Ok(other),
    }
}

/// The first days of pandas periods, which are stored as counts from 1970. `described` is JSON
/// such as `{"freq": "M"}`.
fn periods(described: &str, counts: Option<Column>) -> Option<Column> {
    let Column::Int(counts, _) = counts? else { return None };
    let months = match described.split('"').nth(3)? {
        "D" => return Some(Column::Time(counts, TimeType::Date)),
        "M" => 1,
        "Q-DEC" => 3,
        "Y-DEC" | "A-DEC" => 12,
        _ => return None,
    };
    let first_day = |count: i64| {
        if count == Column::MISSING {
            return Some(count);
        }
        let span = jiff::Span::new().try_months(count.checked_mul(months)?).ok()?;
        TimeType::Date.tick(jiff::civil::date(1970, 1, 1).checked_add(span).ok()?.into())
    };
    Some(Column::Time(counts.into_iter().map(first_day).collect::<Option<_>>()?, TimeType::Date))
}

fn rows(arrays: &[ArrayRef]) -> usize {
    arrays.iter().map(|array| array.len()).sum()
}

fn gathered<T: ArrowPrimitiveType, V: Copy>(
    arrays: &[ArrayRef],
    missing: V,
    convert: impl Fn(T::Native) -> V,
) -> Vec<V> {
    let mut values = Vec::with_capacity(rows(arrays));
    for array in arrays.iter().map(AsArray::as_primitive::<T>) {
        match array.null_count() {
            0 => values.extend(array.values().iter().map(|&value| convert(value))),
            _ => values.extend(array.iter().map(|value| value.map_or(missing, &convert))),
        }
    }
    values
}

fn whole<T: ArrowPrimitiveType<Native: Into<i64>>>(arrays: &[ArrayRef]) -> Vec<i64> {
    gathered::<T, _>(arrays, Column::MISSING, Into::into)
}

fn floats<T: ArrowPrimitiveType>(
    arrays: &[ArrayRef],
    convert: impl Fn(T::Native) -> f64,
) -> Column {
    Column::Float(gathered::<T, _>(arrays, f64::NAN, convert))
}

/// The float nearest to `digits` times ten to the power of minus `scale`.
fn decimal(digits: i128, scale: i8) -> f64 {
    // Within these bounds both numbers are exact, so the quotient is rounded only once.
    if digits.unsigned_abs() < 1 << 53 && (0..=22).contains(&scale) {
        return digits as f64 / 10_u128.pow(scale as u32) as f64;
    }
    long_decimal(digits, scale)
}

fn long_decimal(digits: impl std::fmt::Display, scale: i8) -> f64 {
    format!("{digits}e{}", -i32::from(scale)).parse().unwrap_or(f64::NAN)
}

/// Databases hand over whole-number ids as decimals with no places, which must stay distinct.
fn whole_decimals(arrays: &[ArrayRef]) -> Option<Column> {
    let values = arrays.iter().flat_map(|array| array.as_primitive::<Decimal128Type>());
    let values =
        values.map(|value| value.map_or(Some(Column::MISSING), |number| number.try_into().ok()));
    values.collect::<Option<Vec<i64>>>().map(Column::from)
}

fn convert(kind: &DataType, arrays: &[ArrayRef]) -> Option<Column> {
    let each = arrays.iter();
    Some(match kind {
        DataType::Null => Column::Float(vec![f64::NAN; rows(arrays)]),
        DataType::Boolean => {
            let values = each.flat_map(|array| array.as_boolean());
            Column::Int(
                values.map(|number| number.map_or(Column::MISSING, i64::from)).collect(),
                IntType::U8,
            )
        }
        DataType::Int8 => Column::Int(whole::<Int8Type>(arrays), IntType::I8),
        DataType::Int16 => Column::Int(whole::<Int16Type>(arrays), IntType::I16),
        DataType::Int32 => Column::Int(whole::<Int32Type>(arrays), IntType::I32),
        DataType::Int64 => Column::Int(whole::<Int64Type>(arrays), IntType::I64),
        DataType::UInt8 => Column::Int(whole::<UInt8Type>(arrays), IntType::U8),
        DataType::UInt16 => Column::Int(whole::<UInt16Type>(arrays), IntType::U16),
        DataType::UInt32 => Column::Int(whole::<UInt32Type>(arrays), IntType::U32),
        DataType::UInt64 => {
            let values = gathered::<UInt64Type, _>(arrays, Column::MISSING, u64::cast_signed);
            Column::Int(values, IntType::U64)
        }
        DataType::Float16 => floats::<Float16Type>(arrays, Into::into),
        DataType::Float32 => floats::<Float32Type>(arrays, Into::into),
        DataType::Float64 => floats::<Float64Type>(arrays, Into::into),
        &DataType::Decimal32(_, scale) => {
            floats::<Decimal32Type>(arrays, |digits| decimal(digits.into(), scale))
        }
        &DataType::Decimal64(_, scale) => {
            floats::<Decimal64Type>(arrays, |digits| decimal(digits.into(), scale))
        }
        DataType::Decimal128(_, 0) if let Some(column) = whole_decimals(arrays) => column,
        &DataType::Decimal128(_, scale) => {
            floats::<Decimal128Type>(arrays, |digits| decimal(digits, scale))
        }
        &DataType::Decimal256(_, scale) => {
            floats::<Decimal256Type>(arrays, |digits| long_decimal(digits, scale))
        }
        DataType::Date32 => Column::Time(whole::<Date32Type>(arrays), TimeType::Date),
        DataType::Date64 => {
            let day = |milliseconds: i64| milliseconds.div_euclid(86_400_000);
            Column::Time(gathered::<Date64Type, _>(arrays, Column::MISSING, day), TimeType::Date)
        }
        DataType::Timestamp(unit, zone) => {
            let (ticks, unit) = match unit {
                ArrowUnit::Second => (whole::<TimestampSecondType>(arrays), TimeUnit::Second),
                ArrowUnit::Millisecond => {
                    (whole::<TimestampMillisecondType>(arrays), TimeUnit::Millisecond)
                }
                ArrowUnit::Microsecond => {
                    (whole::<TimestampMicrosecondType>(arrays), TimeUnit::Microsecond)
                }
                ArrowUnit::Nanosecond => {
                    (whole::<TimestampNanosecondType>(arrays), TimeUnit::Nanosecond)
                }
            };
            let zone = zone.as_deref().filter(|name| !name.is_empty()).map(Zone::new);
            Column::Time(ticks, TimeType::Datetime(unit, zone.transpose().ok()?))
        }
        DataType::Utf8 => Column::Text(each.flat_map(|array| array.as_string::<i32>()).collect()),
        DataType::LargeUtf8 => {
            Column::Text(each.flat_map(|array| array.as_string::<i64>()).collect())
        }
        DataType::Utf8View => Column::Text(each.flat_map(|array| array.as_string_view()).collect()),
        DataType::Dictionary(_, kind) => dictionary(kind, arrays)?,
        _ => return None,
    })
}

/// Text stays encoded, with its unused labels. Other values are looked up.
fn dictionary(kind: &DataType, arrays: &[ArrayRef]) -> Option<Column> {
    let mut lists: Vec<ArrayRef> = Vec::new();
    let mut codes = Vec::with_capacity(rows(arrays));
    let (mut start, mut end) = (0, 0);
    for array in arrays {
        let list = array.as_any_dictionary().values();
        // The batches of one file mostly share their list.
        if !lists.last().is_some_and(|last| last.to_data().ptr_eq(&list.to_data())) {
            (start, end) = (end, end + list.len());
            lists.push(list.clone());
        }
        let array = array.as_ref();
        downcast_dictionary_array! {
            array => codes.extend(array.keys().iter().map(|key| {
                key.map_or(Text::MISSING, |key| (start + key.as_usize()) as u32)
            })),
            _ => return None
        }
    }
    u32::try_from(end).ok()?;
    fn looked_up<T: Copy>(codes: Vec<u32>, list: &[T], missing: T) -> Vec<T> {
        codes.into_iter().map(|code| *list.get(code as usize).unwrap_or(&missing)).collect()
    }
    Some(match convert(kind, &lists)? {
        Column::Text(list) => {
            let text = list.with_codes(looked_up(codes, list.codes(), Text::MISSING));
            Column::Text(text.with_categorical(true))
        }
        Column::Float(list) => Column::Float(looked_up(codes, &list, f64::NAN)),
        Column::Int(list, kind) => Column::Int(looked_up(codes, &list, Column::MISSING), kind),
        Column::Time(list, kind) => Column::Time(looked_up(codes, &list, Column::MISSING), kind),
    })
}
