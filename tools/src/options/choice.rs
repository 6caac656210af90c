//! Flags that take one of a few words.

/// A command-line twin of one of the engine's enums, which know nothing of clap.
macro_rules! choice {
    ($name:ident for $engine:ident { $($(#[$doc:meta])* $variant:ident),+ }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
        pub(crate) enum $name {
            $($(#[$doc])* $variant),+
        }

        impl From<$name> for $engine {
            fn from(choice: $name) -> Self {
                match choice {
                    $($name::$variant => Self::$variant),+
                }
            }
        }
    };
}

pub(crate) use choice;

/// A choice as it is typed.
pub(crate) fn name_of(choice: &impl clap::ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}
