use viewcone::Viewpoint;
use viewcone::glam::DVec3;

use super::{Overlay, Overlays};
use crate::failure::{Failure, Outcome};
use crate::options::{name_of, parse_point};

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Overlays")]
pub(crate) struct OverlayOptions {
    /// What to lay over the picture
    #[arg(long, value_name = "A,B,...", value_enum, value_delimiter = ',')]
    overlay: Vec<Overlay>,
    /// Take the picture from here, while the camera stays where it is and culls
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_point, allow_hyphen_values = true)]
    observer: Option<DVec3>,
    /// The point that the observer looks at [default: the one that the camera looks at]
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_point, allow_hyphen_values = true, requires = "observer")]
    observer_look: Option<DVec3>,
}

impl OverlayOptions {
    pub(crate) fn has_overlays(&self) -> bool {
        !self.overlay.is_empty()
    }

    pub(crate) fn overlays(&self) -> Outcome<Overlays> {
        let overlays = Overlays { shown: self.overlay.iter().copied().collect(), ..Overlays::default() };
        let mut colouring = overlays.shown.iter().filter(|overlay| overlay.shading().is_some()).map(name_of);
        if let Some((one, other)) = colouring.next().zip(colouring.next()) {
            return Err(Failure::input(format!("--overlay: {one} and {other} both colour the picture, so choose one")));
        }
        Ok(overlays)
    }

    /// Where a camera at `observed` is watched from, if anywhere.
    pub(crate) fn observer(&self, observed: Viewpoint) -> Outcome<Option<Viewpoint>> {
        let Some(eye) = self.observer else { return Ok(None) };
        let observer = Viewpoint::new(eye, self.observer_look.unwrap_or(observed.look)).with_fov(observed.fov);
        observer.camera([1, 1]).check().map_err(|cause| Failure::input(format!("bad observer: {cause}")))?;
        Ok(Some(observer))
    }
}
