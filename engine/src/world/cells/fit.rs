/// How a found portal fits the openings that it stands for. Where those lie in no one plane, it is a prism.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct PortalFit {
    /// How far it reaches to each side of its polygon.
    pub(crate) depth: f64,
    /// The sine of the most that an opening in it is turned from its plane. At 1 they may face any way.
    pub(crate) spread: f64,
    /// Whether they are only cracks, however wide it is.
    pub(crate) is_crack: bool,
}
