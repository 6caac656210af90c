//! What is drawn of an IFC file, what is warned of, and what is too much.

use std::io::{Cursor, Write};

use viewcone::glam::DVec3;
use viewcone::{ImportError, Level, Viewpoint};

use super::ifc::flat;
use super::open;
use crate::gltf::camera::{MIDDLE, Studio};

/// These records, after a context (#4), axes (#6), a placement (#7), up (#8) and a block of 2 by 2 by 1 m (#11).
fn file(records: &str) -> String {
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('IFC4'));\nENDSEC;\nDATA;
        #1=IFCPROJECT('1',$,$,$,$,$,$,(#4),#2); #2=IFCUNITASSIGNMENT((#3)); #3=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);
        #4=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,#6,$); #5=IFCCARTESIANPOINT((0.,0.,0.));
        #6=IFCAXIS2PLACEMENT3D(#5,$,$); #7=IFCLOCALPLACEMENT($,#6); #8=IFCDIRECTION((0.,0.,1.));
        #9=IFCCARTESIANTRANSFORMATIONOPERATOR3D($,$,#5,$,$);
        #10=IFCRECTANGLEPROFILEDEF(.AREA.,$,$,2.,2.); #11=IFCEXTRUDEDAREASOLID(#10,#6,#8,1.);
        {records}\nENDSEC;\nEND-ISO-10303-21;\n"
    )
}

/// A column, with the numbers from `id` to two more.
fn column(id: u32, name: &str, items: &str) -> String {
    let [body, shape] = [id + 1, id + 2];
    format!(
        "#{id}=IFCCOLUMN('{id}',$,'{name}',$,$,#7,#{shape},$,$); #{shape}=IFCPRODUCTDEFINITIONSHAPE($,$,(#{body}));
        #{body}=IFCSHAPEREPRESENTATION(#4,'Body','CSG',({items}));"
    )
}

fn read(records: &str) -> Result<Level, ImportError> {
    open(&[("a.ifc", file(records).as_bytes())])
}

fn warnings(level: &Level) -> String {
    let faults = level.faults().iter().filter(|fault| fault.kind != "no-portals");
    faults.map(|fault| format!("{}: {}\n", fault.kind, fault.problem)).collect()
}

#[track_caller]
fn assert_size(records: &str, size: [f64; 3]) {
    let level = read(records).unwrap();
    assert!(level.world().bounds().size().abs_diff_eq(size.into(), 0.03), "{:?} of {records}", level.world().bounds());
    assert_eq!(warnings(&level), "");
}

/// The colour and the height of what is seen from above.
fn look_down(studio: &mut Studio, level: &Level, x: f64) -> ([u8; 4], f32) {
    let capture = studio.shoot(level, Viewpoint::new(DVec3::new(x, 10.0, 0.0), DVec3::new(x, 0.0, -0.01)));
    (capture.rgba().as_chunks().0[MIDDLE], 10.0 - capture.depths()[MIDDLE])
}

#[test]
fn cylinders_cones_and_pyramids_are_drawn_alone_and_as_operands() {
    let mut studio = Studio::new();
    for (primitive, size, halfway) in [
        ("IFCRIGHTCIRCULARCYLINDER(#6,3.,2.)", [4.0, 3.0, 4.0], 3.0),
        ("IFCRIGHTCIRCULARCONE(#6,3.,2.)", [4.0, 3.0, 4.0], 1.5),
        ("IFCRECTANGULARPYRAMID(#6,4.,6.,3.)", [4.0, 3.0, 6.0], 1.5),
    ] {
        for user in ["IFCCSGSOLID(#20)", "IFCBOOLEANRESULT(.DIFFERENCE.,#20,#11)"] {
            let records = format!("#20={primitive}; #21={user}; {}", column(30, "a", "#21"));
            assert_size(&records, size);
            let (_, height) = look_down(&mut studio, &read(&records).unwrap(), 1.0);
            assert!((height - halfway).abs() < 0.2, "{height} of {records}");
        }
    }
}

#[test]
fn only_what_is_built_is_drawn() {
    let tall = "#20=IFCEXTRUDEDAREASOLID(#10,#6,#8,5.);";
    for identifier in ["Clearance", "reference", "Lighting", "Box", "Body-FallBack"] {
        let other = format!("{tall} #21=IFCSHAPEREPRESENTATION(#4,'{identifier}','SweptSolid',(#20));");
        assert_size(&(other.clone() + &column(30, "a", "#11").replace("(#31)", "(#21,#31)")), [2.0, 1.0, 2.0]);
        let catalogue = "#22=IFCSHAPEREPRESENTATION(#4,'Body','SweptSolid',(#11)); #23=IFCREPRESENTATIONMAP(#6,#21);
            #24=IFCREPRESENTATIONMAP(#6,#22); #25=IFCTANKTYPE('2',$,'a, (b)',$,$,$,(#23,#24),$,$,.NOTDEFINED.);";
        assert_size(&(other + catalogue), [2.0, 1.0, 2.0]);
    }
    let (block, volume) = (column(30, "a", "#11") + tall, column(40, "b", "#20"));
    let proxy = volume.replace("IFCCOLUMN", "IFCBUILDINGELEMENTPROXY").replace("#42,$,$", "#42,$,.PROVISIONFORVOID.");
    let unused_type = "#21=IFCSHAPEREPRESENTATION(#4,'Body','SweptSolid',(#20)); #22=IFCREPRESENTATIONMAP(#6,#21);
        #23=IFCTANKTYPE('2',$,$,$,$,$,(#22),$,$,.NOTDEFINED.);";
    for other in [&volume.replace("IFCCOLUMN", "IFCVOIDINGFEATURE"), &proxy, unused_type] {
        assert_size(&(block.clone() + other), [2.0, 1.0, 2.0]);
    }
}

#[test]
fn each_face_of_a_polygonal_set_has_its_own_colour() {
    let set = "#20=IFCCARTESIANPOINTLIST3D(((-4.,-2.,0.),(0.,-2.,0.),(0.,2.,0.),(-4.,2.,0.),(4.,-2.,0.),(4.,2.,0.),
            (2.,-1.,0.),(3.5,-1.,0.),(3.5,1.,0.),(2.,1.,0.)));
        #21=IFCINDEXEDPOLYGONALFACE((2,1,3,4)); #22=IFCINDEXEDPOLYGONALFACEWITHVOIDS((1,5,6,3),((7,10,9,8)));
        #23=IFCPOLYGONALFACESET(#20,$,(#21,#22),(2,1,3,4,5,6,7,8,9,10));
        #24=IFCCOLOURRGBLIST(((1.,0.,0.),(0.,1.,0.),(0.,0.,1.))); #25=IFCINDEXEDCOLOURMAP(#23,$,#24,(3,1));";
    let (level, mut studio) = (read(&(column(30, "a", "#23") + set)).unwrap(), Studio::new());
    let [(west, _), (east, _), (_, hole)] = [-2.0, 1.0, 2.75].map(|x| look_down(&mut studio, &level, x));
    assert!(west[2] / 2 > west[0] && east[0] / 2 > east[2], "{west:?} {east:?}");
    assert!(hole.abs() > 1.0 && warnings(&level).is_empty());
}

#[test]
fn whatever_is_left_out_is_named() {
    let bad = |items| column(40, "Pier", items);
    for (records, words) in [
        (bad("#20") + "#20=IFCEXTRUDEDAREASOLID(#999,#6,#8,3.);", "IfcColumn \"Pier\" (#40): #999 is not in the file"),
        (bad("#11").replace("#7,", "#999,"), "\"Pier\" (#40): #999 is not"),
        (bad("#11").replace("#7,#42", "#7,#999"), "\"Pier\" (#40): #999 is not"),
        (bad("#11") + "#20=IFCRELVOIDSELEMENT('2',$,$,$,#40,#999);", "\"Pier\" (#40): #999 is not"),
        (bad("#11,#20") + "#20=IFCNOVELSOLID(#6);", "\"Pier\" (#40): some of its shape"),
        (bad("#20") + "#20=IFCEXTRUDEDAREASOLID(#10,#6,#8,1.E400);", "\"Pier\" (#40): "),
        (bad(""), "\"Pier\" (#40): its shape gave no triangles"),
        (bad("#11").replace("CSG", "PointCloud"), "\"Pier\" (#40): its body is of the form \"PointCloud\""),
        (bad("#11").replace("IFCCOLUMN", "IFCNOVELTY"), "#40: its class is not known"),
        ("#8=IFCDIRECTION((0.,0.,1.));".to_owned(), "share a number, the first on line 8"),
    ] {
        let told = warnings(&read(&(column(30, "a", "#11") + &records)).unwrap());
        assert!(told.starts_with("damaged-elements") && told.contains(words), "{told} for {records}");
    }
    let grid = column(30, "a", "#11") + &bad("#5").replace("'Body','CSG'", "'Axis','Curve2D'");
    assert!(warnings(&read(&grid).unwrap()).starts_with("points-and-lines: 1 element(s)"));
    assert!(read(&bad("#999")).unwrap_err().to_string().contains("\"Pier\" (#40): #999 is not in the file"));

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.ifc"), file(&(column(30, "a", "#11") + &bad("#999")))).unwrap();
    let output = crate::support::program(folder.path(), "render a.ifc --size 16x9 --out a.png").output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("\"Pier\""));
}

#[test]
fn cycles_and_great_expansions_are_refused_as_such() {
    let unions = |count: u32| {
        let union = |id: u32| format!("#{}=IFCBOOLEANRESULT(.UNION.,#{id},#{id});", id + 1);
        (100..100 + count).map(union).collect::<String>()
            + "#100=IFCEXTRUDEDAREASOLID(#10,#6,#8,1.);"
            + &column(30, "a", &format!("#{}", 100 + count))
    };
    let map = |id: u32, item: u32, copies: usize| {
        let (items, [map, body]) = (vec![format!("#{item}"); copies].join(","), [id + 1, id + 2]);
        format!(
            "#{id}=IFCMAPPEDITEM(#{map},#9); #{map}=IFCREPRESENTATIONMAP(#6,#{body});
            #{body}=IFCSHAPEREPRESENTATION(#4,'Body','CSG',({items}));"
        )
    };
    let crowd = map(40, 11, 100) + &map(50, 40, 100);
    let opening = column(60, "b", "#50,#50").replace("IFCCOLUMN", "IFCOPENINGELEMENT");
    for (records, cause) in [
        (unions(40), "expand too far, most of all IfcColumn \"a\" (#30)"),
        (unions(11), "expand too far"),
        (unions(20_000), "expand too far"),
        (crowd.clone() + &(0..50).map(|at| column(100 + 3 * at, "a", "#50")).collect::<String>(), "expand too far"),
        (crowd + &column(30, "a", "#11") + &opening + "#70=IFCRELVOIDSELEMENT('2',$,$,$,#30,#60);", "expand too far"),
        (map(40, 50, 1) + &map(50, 40, 1) + &column(30, "a", "#40"), "cyclic: IfcMappedItem #40"),
        (column(30, "a", "#20") + "#20=IFCBOOLEANRESULT(.UNION.,#11,#20);", "line 12: the references are cyclic"),
        (column(30, "a", "#11").replace("#7,", "#20,") + "#20=IFCLOCALPLACEMENT(#20,#6);", "cyclic"),
    ] {
        let message = read(&records).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    let few = read(&(map(40, 11, 10) + &map(50, 40, 10) + &column(30, "#30 /*", "/* #30 */ #50"))).unwrap();
    assert_eq!(warnings(&few), "");
}

#[test]
fn a_building_keeps_its_view_and_its_precision_however_far_off_a_marker_is() {
    let marker = "#900=IFCLOCALPLACEMENT($,#3); #901=IFCBLOCK(#3,1.,1.,1.);
        #902=IFCSHAPEREPRESENTATION(#4,'Body','CSG',(#901)); #903=IFCPRODUCTDEFINITIONSHAPE($,$,(#902));
        #904=IFCCOLUMN('4',$,$,$,$,#900,#903,$,$); #905=IFCCARTESIANPOINT((1.,0.,0.));
        #906=IFCAXIS2PLACEMENT3D(#905,$,$); #907=IFCLOCALPLACEMENT($,#906); #908=IFCSITE('8',$,$,$,$,#907,$,$);";
    let mut studio = Studio::new();
    for east in [40.0, 3_000.1, 900_000.1, 30_000_000.1] {
        let clean = flat("IFC4", ("$", 1.0), east);
        let marked = clean.replace("DATA;", &format!("DATA;{marker}"));
        let [clean, mut marked] = [clean, marked].map(|text| open(&[("a.ifc", text.as_bytes())]).unwrap());
        let found = marked.cell_finder().unwrap().run().unwrap();
        marked.adopt_cells(found).unwrap();
        assert!(marked.tour(1)[0].eye.distance(clean.tour(1)[0].eye) < 0.1, "at {east}");
        let at = |x: f64| DVec3::new(east + x, 1.5, -3.0);
        let depth = studio.shoot(&marked, Viewpoint::new(at(1.0), at(2.0))).depths()[MIDDLE];
        assert!((depth - 3.0).abs() < 1e-3, "{depth} at {east}");
        assert_eq!(marked.world().cell_at(at(7.0)).and_then(|cell| marked.world().cell_name(cell)), Some("Hall 7"));
        assert_eq!(warnings(&marked), "");
    }
}

#[test]
fn a_zipped_building_is_opened_unless_it_is_a_bomb() {
    let zipped = |entries: &[(&str, &[u8])]| {
        let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for (name, bytes) in entries {
            zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
            zip.write_all(bytes).unwrap();
        }
        open(&[("a.ifcZIP", &zip.finish().unwrap().into_inner())])
    };
    let (text, blanks) = (file(&column(30, "a", "#11")).into_bytes(), vec![b' '; 33 << 20]);
    let level = zipped(&[("__MACOSX/._a.ifc", b"x"), ("wood.png", b"x"), ("b/a.IFC", &text)]).unwrap();
    assert_eq!(level.world().bounds().size().round(), DVec3::new(2.0, 1.0, 2.0));
    for (entries, cause) in [
        (&[("a.ifcxml", &text[..])][..], "no .ifc file"),
        (&[("a.ifc", &text), ("b.ifc", &text)], "both \"a.ifc\" and \"b.ifc\""),
        (&[("a.ifc", &blanks)], "bytes expanded from"),
    ] {
        let message = zipped(entries).unwrap_err().to_string();
        assert!(message.contains("a.ifcZIP: ") && message.contains(cause), "{message}");
    }
}
