//! Declares a model's settings once, for Rust, model text and the registry alike.

/// Declares a model's settings, and from them its constructor, builder methods, text form
/// and registry entry.
///
/// The brackets after the name list what `new` takes; those settings have no default. Settings
/// stand in the order in which text may give them unnamed, and each has a kind:
///
/// - `value`: the builder takes the type itself;
/// - `into`: the builder takes anything that converts to it (models, lists, words);
/// - `optional`: it is held as an `Option`, and unset by default.
///
/// `as "name"` after a setting gives its name in text.
/// The first line of the model's documentation is its summary in the registry.
macro_rules! settings {
    (
        #[doc = $summary:literal]
        $(#[$meta:meta])*
        pub struct $model:ident($($required:ident: $required_type:ty),*) {
            $(
                $(#[doc = $help:literal])+
                $kind:ident $field:ident $(as $key:literal)?: $type:ty $(= $default:expr)?,
            )*
        }
        examples: [$($example:literal),+ $(,)?]
    ) => {
        #[doc = $summary]
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq)]
        #[allow(clippy::upper_case_acronyms, reason = "names follow statsforecast")]
        #[non_exhaustive]
        pub struct $model {
            $($field: settings!(@type $kind $type),)*
        }

        #[allow(clippy::redundant_field_names, clippy::useless_conversion, reason = "one expansion serves every kind of setting")]
        impl $model {
            /// The model, with every other setting at its default.
            pub fn new($($required: $required_type),*) -> Self {
                Self { $($field: settings!(@initial $kind $field $($default)?),)* }
            }

            $(settings!(@builder $kind $field $type, $($help)+);)*
        }

        #[allow(clippy::useless_conversion, reason = "one expansion serves every kind of setting")]
        impl $crate::text::Declared for $model {
            const NAME: &'static str = stringify!($model);
            const SUMMARY: &'static str = $summary;
            const EXAMPLES: &'static [&'static str] = &[$($example),+];
            const GATHERS: bool = {
                let all: &[bool] = &[$(<settings!(@type $kind $type) as $crate::text::Setting>::GATHERS),*];
                !all.is_empty() && all[0]
            };

            fn arguments() -> Vec<$crate::text::ArgumentInfo> {
                vec![$($crate::text::ArgumentInfo {
                    name: [$($key,)? stringify!($field)][0],
                    help: concat!($($help),+).trim(),
                    default: settings!(@default_value $kind $type $(, $default)?).map(|value| value.to_string()),
                }),*]
            }

            fn from_arguments(_written: &$crate::text::Arguments) -> $crate::Result<Self> {
                Ok(Self {
                    $($field: _written.get(
                        [$($key,)? stringify!($field)][0],
                        settings!(@default $kind $type $(, $default)?),
                    )?,)*
                })
            }

            fn inner_types(&self, _types: &mut Vec<std::any::TypeId>) {
                $($crate::text::Setting::model_types(&self.$field, _types);)*
            }
        }

        settings!(@default_impl $model $($required)*);

        #[allow(clippy::useless_conversion, reason = "one expansion serves every kind of setting")]
        impl std::fmt::Display for $model {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                $crate::text::write_call(f, stringify!($model), <Self as $crate::text::Declared>::GATHERS, vec![$((
                    [$($key,)? stringify!($field)][0],
                    $crate::text::Setting::to_value(&self.$field),
                    settings!(@default_value $kind $type $(, $default)?),
                )),*])
            }
        }
    };

    (@type optional $type:ty) => { Option<$type> };
    (@type $kind:ident $type:ty) => { $type };

    (@initial optional $field:ident) => { None };
    (@initial value $field:ident) => { $field };
    (@initial into $field:ident) => { $field.into() };
    (@initial value $field:ident $default:expr) => { $default };
    (@initial into $field:ident $default:expr) => { $default.into() };

    (@default optional $type:ty) => { Some(None::<$type>) };
    (@default $kind:ident $type:ty) => { None::<$type> };
    (@default $kind:ident $type:ty, $default:expr) => { Some::<$type>(settings!(@initial $kind unused $default)) };

    (@default_value $($setting:tt)*) => {
        settings!(@default $($setting)*).as_ref().map($crate::text::Setting::to_value)
    };

    (@builder $kind:ident $field:ident $type:ty, $($help:literal)+) => {
        $(#[doc = $help])+
        #[must_use]
        pub fn $field(mut self, $field: settings!(@input $kind $type)) -> Self {
            self.$field = $field.into();
            self
        }
    };
    (@input into $type:ty) => { impl Into<$type> };
    (@input $kind:ident $type:ty) => { $type };

    (@default_impl $model:ident) => {
        impl Default for $model {
            fn default() -> Self {
                Self::new()
            }
        }
    };
    (@default_impl $model:ident $($required:ident)+) => {};
}

/// Declares an enum whose variants are words in model text, in any letter case.
macro_rules! choices {
    (
        $(#[$meta:meta])*
        pub enum $name:ident { $($(#[$variant_meta:meta])* $variant:ident = $word:literal,)+ }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name { $($(#[$variant_meta])* $variant,)+ }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(match self { $(Self::$variant => $word,)+ })
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::Error;

            fn from_str(word: &str) -> $crate::Result<Self> {
                $crate::text::Setting::from_value(stringify!($name), &$crate::text::Value::Word(word.into()))
            }
        }

        impl $crate::text::Setting for $name {
            fn from_value(name: &str, value: &$crate::text::Value) -> $crate::Result<Self> {
                match value {
                    $($crate::text::Value::Word(word) if word.eq_ignore_ascii_case($word) => Ok(Self::$variant),)+
                    _ => Err(value.mismatch(name, &format!("one of {}", [$($word),+].join(", ")))),
                }
            }

            fn to_value(&self) -> $crate::text::Value {
                $crate::text::Value::Word(self.to_string())
            }
        }
    };
}

pub(crate) use {choices, settings};
