//! IFC buildings.

use viewcone::glam::DVec3;
use viewcone::{Level, Viewpoint};

use super::{assert_like_twin, damaged, open};
use crate::gltf::camera::{MIDDLE, Studio};

/// A STEP file, with lengths given in metres.
struct Step {
    lines: Vec<String>,
    metre: f64,
}

impl Step {
    fn add(&mut self, entity: &str) -> String {
        self.lines.push(format!("#{}={entity};", self.lines.len() + 1));
        format!("#{}", self.lines.len())
    }

    fn axes(&mut self, at: [f64; 3]) -> String {
        let [x, y, z] = at.map(|metres| metres * self.metre);
        let point = self.add(&format!("IFCCARTESIANPOINT(({x:?},{y:?},{z:?}))"));
        self.add(&format!("IFCAXIS2PLACEMENT3D({point},$,$)"))
    }

    /// A box, with the attributes that follow its shape. `paint` is red, green, blue and transparency.
    fn element(&mut self, kind: &str, [min, max]: [[f64; 3]; 2], paint: Option<[f32; 4]>, rest: &str) -> String {
        let [x, y, z] = [0, 1, 2].map(|axis| (max[axis] - min[axis]) * self.metre);
        let axes = self.axes([min[0].midpoint(max[0]), min[1].midpoint(max[1]), min[2]]);
        let profile = self.add(&format!("IFCRECTANGLEPROFILEDEF(.AREA.,$,$,{x:?},{y:?})"));
        let solid = self.add(&format!("IFCEXTRUDEDAREASOLID({profile},{axes},#1,{z:?})"));
        if let Some([red, green, blue, clear]) = paint {
            let color = self.add(&format!("IFCCOLOURRGB($,{red:?},{green:?},{blue:?})"));
            let shading = self.add(&format!("IFCSURFACESTYLERENDERING({color},{clear:?},$,$,$,$,$,$,.FLAT.)"));
            let finish = if clear > 0.0 { "Glass" } else { "Paint" };
            let style = self.add(&format!("IFCSURFACESTYLE('{finish}',.BOTH.,({shading}))"));
            self.add(&format!("IFCSTYLEDITEM({solid},({style}),$)"));
        }
        let body = self.add(&format!("IFCSHAPEREPRESENTATION(#4,'Body','SweptSolid',({solid}))"));
        let shape = self.add(&format!("IFCPRODUCTDEFINITIONSHAPE($,$,({body}))"));
        self.add(&format!("{kind}('{:022}',$,'7',$,$,#7,{shape},{rest})", self.lines.len()))
    }
}

/// A red kitchen from x = 0 to 4 and a hall from 4.2 to 8, both 4 m along y and 3 m high, with
/// a glazed opening between. Its corner is `east` of the origin.
pub(crate) fn flat(schema: &str, (prefix, metre): (&str, f64), east: f64) -> String {
    let mut file = Step { lines: Vec::new(), metre };
    file.add("IFCDIRECTION((0.,0.,1.))");
    file.axes([0.0; 3]);
    file.add("IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,#3,$)");
    file.axes([east, 0.0, 0.0]);
    file.add("IFCLOCALPLACEMENT($,#6)");
    let unit = file.add(&format!("IFCSIUNIT(*,.LENGTHUNIT.,{prefix},.METRE.)"));
    let units = file.add(&format!("IFCUNITASSIGNMENT(({unit}))"));
    file.add(&format!("IFCPROJECT('0000000000000000000000',$,'Flat',$,$,$,$,(#4),{units})"));
    let (low, high) = ([-0.2; 3], [8.2, 4.2, 3.2]);
    for (axis, side) in (0..3).flat_map(|axis| [(axis, 0), (axis, 1)]) {
        let mut corners = [low, high];
        corners[1 - side][axis] = corners[side][axis] + [0.2, -0.2][side];
        file.element("IFCWALL", corners, Some([1.0, 0.0, 0.0, 0.0]), "$");
    }
    let wall = file.element("IFCWALL", [[4.0, 0.0, 0.0], [4.2, 4.0, 3.0]], None, "$");
    let opening = file.element("IFCOPENINGELEMENT", [[3.9, 1.0, 0.5], [4.3, 2.0, 2.0]], None, "$");
    file.add(&format!("IFCRELVOIDSELEMENT('1000000000000000000000',$,$,$,{wall},{opening})"));
    file.element("IFCWINDOW", [[4.09, 1.0, 0.5], [4.11, 2.0, 2.0]], Some([1.0, 1.0, 1.0, 0.9]), "$,$,$");
    for (name, [west, east]) in [("K\\X2\\00FC\\X0\\che", [0.0, 4.0]), ("Hall", [4.2, 8.0])] {
        file.element(
            "IFCSPACE",
            [[west + 0.1, 0.1, 0.0], [east - 0.1, 3.9, 2.5]],
            None,
            &format!("'{name}',.ELEMENT.,.INTERNAL.,$"),
        );
    }
    let data = file.lines.join("\n");
    format!("ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('{schema}'));\nENDSEC;\nDATA;\n{data}\nENDSEC;\nEND-ISO-10303-21;\n")
}

fn with_cells(text: &str) -> Level {
    let mut level = open(&[("flat.ifc", text.as_bytes())]).unwrap();
    let found = level.cell_finder().unwrap().run().unwrap();
    level.adopt_cells(found).unwrap();
    level
}

#[test]
fn a_flat_is_in_metres_with_y_up_and_its_spaces_name_its_rooms() {
    let mut studio = Studio::new();
    for (schema, unit, east) in
        [("IFC2X3", ("$", 1.0), 0.0), ("IFC4", (".MILLI.", 1e3), 0.0), ("IFC4", ("$", 1.0), 500_000.25)]
    {
        let level = with_cells(&flat(schema, unit, east));
        let (world, at) = (level.world(), |x: f64, z: f64| DVec3::new(east + x, 1.5, z));
        let names = [1.0, 7.0].map(|x| world.cell_at(at(x, -3.0)).and_then(|cell| world.cell_name(cell)));
        assert_eq!((names, level.faults()), ([Some("Küche 7"), Some("Hall 7")], &[][..]));
        // Through the glass to the far wall, and beside it to the near one.
        for (z, depth) in [(-1.5, 7.0), (-3.0, 3.0)] {
            let capture = studio.shoot(&level, Viewpoint::new(at(1.0, z), at(2.0, z)));
            let [red, green, ..] = capture.rgba().as_chunks::<4>().0[MIDDLE].map(i32::from);
            assert!((capture.depths()[MIDDLE] - depth).abs() < 1e-3, "{} in {schema}", capture.depths()[MIDDLE]);
            assert_eq!(red > green + 50, depth == 7.0);
        }
    }
}

#[test]
fn all_the_shapes_of_a_door_are_one_door() {
    // The window becomes a door, whose body is its own solid and the first wall's.
    let text = flat("IFC4", ("$", 1.0), 0.0).replace("IFCWINDOW", "IFCDOOR");
    let solids: Vec<_> = text.lines().filter_map(|line| Some(line.split_once("=IFCEXTRUDEDAREASOLID")?.0)).collect();
    let text =
        text.replace(&format!("'SweptSolid',({})", solids[8]), &format!("'SweptSolid',({},{})", solids[8], solids[0]));
    let level = open(&[("flat.ifc", text.as_bytes())]).unwrap();
    let world = level.world();
    assert_eq!(Vec::from_iter(world.doors().map(|door| world.door(door).unwrap().objects.len())), [2]);
}

#[test]
fn a_refusal_names_the_place_and_the_cause() {
    let text = flat("IFC4", ("$", 1.0), 0.0);
    for (bad, cause) in [
        (&text[..text.len() / 2], "it is cut short"),
        (
            "ISO-10303-21; DATA; /* é' */ #1=A('é''é');\n#2=A(’x’); ENDSEC; END-ISO-10303-21;",
            "line 2: '’' stands outside",
        ),
        ("<ifcXML>", "it is XML"),
        ("v 0 0 0", "line 1: it is not IFC"),
        ("ISO-10303-21; DATA; ENDSEC; END-ISO-10303-21;", "a shape that can be drawn"),
    ] {
        let message = open(&[("bad.ifc", bad.as_bytes())]).unwrap_err().to_string();
        assert!(message.contains("bad.ifc: ") && message.contains(cause), "{message}");
    }
}

#[test]
fn damaged_files_end_in_a_level_or_a_message_that_names_them() {
    let (text, mut random, mut loaded) = (flat("IFC4", ("$", 1.0), 0.0), fastrand::Rng::with_seed(1), 0);
    for _ in 0..300 {
        match open(&[("bad.ifc", damaged(&text, &mut random).as_bytes())]) {
            Ok(level) => loaded += usize::from(level.world().bounds().size().is_finite()),
            Err(error) => assert!(error.to_string().contains("bad.ifc: ")),
        }
    }
    assert!((100..290).contains(&loaded), "{loaded} loaded");
}

#[test]
#[ignore = "needs the outside models"]
fn an_outside_model_of_a_duplex_is_like_its_twin() {
    assert_like_twin("duplex.ifc");
}
