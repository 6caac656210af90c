//! The program on each driver that runs without a GPU, and the shaders in each language.

use std::path::Path;
use std::process::{Command, Stdio};

use naga::back::{glsl, hlsl, msl};
use viewcone_shaders::{Sampling, Shader};

use crate::support::{Run, program};

#[cfg(target_os = "linux")]
mod on_linux {
    use super::*;

    fn on_lavapipe_with_validation(folder: &Path, words: &str) -> Command {
        let mut command = program(folder, words);
        command.envs([
            ("WGPU_BACKEND", "vulkan"),
            ("WGPU_ADAPTER_NAME", "llvmpipe"),
            ("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation"),
            ("VK_LAYER_ENABLES", "VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT"),
            ("VK_LOADER_DEBUG", "layer"),
        ]);
        command
    }

    #[track_caller]
    fn assert_passes(folder: &Path, mut selftest: Command, adapter: &str, checks: usize) -> Run {
        let run = Run::from(selftest.output().unwrap());
        let has_complaint = [&run.out, &run.errors].iter().any(|text| text.contains("Validation "));
        assert!(run.status == Some(0) && run.out.contains(adapter) && !has_complaint, "{}\n{}", run.out, run.errors);
        let findings: serde_json::Value =
            serde_json::from_slice(&std::fs::read(folder.join("viewcone-selftest.json")).unwrap()).unwrap();
        assert!(findings["version"] == 1 && findings["passed"] == true, "{findings}");
        assert_eq!(findings["checks"].as_array().unwrap().len(), checks);
        run
    }

    #[test]
    fn selftest_passes_on_lavapipe_with_no_validation_message() {
        let folder = tempfile::tempdir().unwrap();
        let run = assert_passes(folder.path(), on_lavapipe_with_validation(folder.path(), "selftest"), "Vulkan", 24);
        assert!(run.errors.contains("Insert instance layer \"VK_LAYER_KHRONOS_validation\""), "{}", run.errors);
    }

    #[test]
    fn selftest_passes_on_swiftshader() {
        let folder = tempfile::tempdir().unwrap();
        let mut selftest = program(folder.path(), "selftest");
        selftest.env("WGPU_BACKEND", "vulkan").env("VK_DRIVER_FILES", "/usr/lib/chromium/vk_swiftshader_icd.json");
        assert_passes(folder.path(), selftest, "SwiftShader", 14);
    }

    #[test]
    fn selftest_passes_where_there_is_only_opengl() {
        let folder = tempfile::tempdir().unwrap();
        let mut selftest = program(folder.path(), "selftest");
        selftest.env("VK_DRIVER_FILES", "none.json").env("LIBGL_ALWAYS_SOFTWARE", "1");
        assert_passes(folder.path(), selftest, "(Gl, ", 7);
    }

    #[test]
    fn a_signal_while_drawing_is_no_crash_under_validation() {
        for _ in 0..3 {
            let folder = tempfile::tempdir().unwrap();
            let words = "render gen:offices,cells=10 --size 64x36 --frames 20000 --out .";
            let mut command = on_lavapipe_with_validation(folder.path(), words);
            let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
            while !folder.path().join("0002.png").exists() {
                assert_eq!(child.try_wait().unwrap(), None);
                std::thread::sleep(std::time::Duration::from_millis(10));
            }
            assert!(
                Command::new("sh").args(["-c", "kill \"$0\"", &child.id().to_string()]).status().unwrap().success()
            );
            assert_eq!(child.wait().unwrap().code(), Some(130));
        }
    }
}

#[test]
fn selftest_fails_on_a_broken_cull() {
    let folder = tempfile::tempdir().unwrap();
    let run = crate::support::run(folder.path(), "selftest --sabotage cone-test --json broken.json", 1);
    assert!(run.out.contains("pixels lost"), "{run:?}");
    assert!(std::fs::read_to_string(folder.path().join("broken.json")).unwrap().contains("\"passed\": false"));
}

/// A module with one entry point, and every switch on.
struct Entry {
    name: String,
    stage: naga::ShaderStage,
    module: naga::Module,
    info: naga::valid::ModuleInfo,
}

fn entries(shader: Shader, sampling: Sampling) -> Vec<Entry> {
    let source = shader.source(sampling);
    let module =
        naga::front::wgsl::parse_str(&source).unwrap_or_else(|cause| panic!("{}", cause.emit_to_string(&source)));
    let capabilities = naga::valid::Capabilities::default();
    let info =
        naga::valid::Validator::new(naga::valid::ValidationFlags::all(), capabilities).validate(&module).unwrap();
    let switches = module.overrides.iter().map(|(_, switch)| (switch.name.clone().unwrap(), 1.0)).collect();
    let entry = |point: &naga::EntryPoint| {
        let only = Some((point.stage, point.name.as_str()));
        let (module, info) =
            naga::back::pipeline_constants::process_overrides(&module, &info, only, &switches).unwrap();
        Entry { name: point.name.clone(), stage: point.stage, module: module.into_owned(), info: info.into_owned() }
    };
    module.entry_points.iter().map(entry).collect()
}

impl Entry {
    fn msl(&self) -> String {
        let options = msl::Options { lang_version: (2, 1), ..Default::default() };
        let (text, written) = msl::write_string(&self.module, &self.info, &options, &Default::default()).unwrap();
        assert!(written.entry_point_names.iter().all(Result::is_ok), "{}: {:?}", self.name, written.entry_point_names);
        text
    }

    fn hlsl(&self) -> String {
        let (mut text, options, pipeline) = Default::default();
        let written = hlsl::Writer::new(&mut text, &options, &pipeline).write(&self.module, &self.info, None).unwrap();
        assert!(written.entry_point_names.iter().all(Result::is_ok), "{}: {:?}", self.name, written.entry_point_names);
        text
    }

    fn glsl(&self) -> String {
        let options = glsl::Options { version: glsl::Version::Desktop(430), ..Default::default() };
        let pipeline =
            glsl::PipelineOptions { shader_stage: self.stage, entry_point: self.name.clone(), multiview: None };
        let mut text = String::new();
        let writer = glsl::Writer::new(&mut text, &self.module, &self.info, &options, &pipeline, Default::default());
        writer.and_then(|mut writer| writer.write()).unwrap_or_else(|cause| panic!("{}: {cause}", self.name));
        text
    }
}

#[test]
fn every_shader_translates_to_msl_hlsl_and_glsl() {
    for sampling in [Sampling::Single, Sampling::Shared, Sampling::Each] {
        for entry in viewcone_shaders::ALL.iter().flat_map(|&shader| entries(shader, sampling)) {
            let (msl, hlsl, glsl) = (entry.msl(), entry.hlsl(), entry.glsl());
            assert!(msl.contains(&entry.name) && hlsl.contains(&entry.name) && glsl.contains("void main()"));
        }
    }
}

#[test]
fn the_plain_entry_points_cannot_discard() {
    let discarding: Vec<_> = entries(viewcone_shaders::DRAW, Sampling::Single)
        .into_iter()
        .filter_map(|entry| entry.glsl().contains("discard;").then_some(entry.name))
        .collect();
    assert_eq!(discarding, ["tested_fragment", "parallel_fragment", "sided_caster", "cutout_caster", "tested_sky"]);
}

/// Fast math may reorder any sum of floats, but cannot move one through an integer operation.
#[test]
fn the_eye_is_only_subtracted_behind_an_integer_fence() {
    let mut uses = 0;
    for entry in viewcone_shaders::ALL.iter().flat_map(|&shader| entries(shader, Sampling::Single)) {
        let msl = entry.msl();
        let functions = || msl.split("\n}\n");
        let is_fenced = |line: &str| line.contains("as_type<metal::uint3>(coarse - ") && line.contains(" | ");
        let has_fence = functions().any(|text| text.contains(" difference(") && text.lines().any(is_fenced));
        let eyes = ["view.eye_remainder", "view.lod_eye_remainder"];
        for function in functions().filter(|function| eyes.iter().any(|eye| function.contains(eye))) {
            assert!(has_fence && function.contains("= difference(") && !function.contains(" - "), "{function}");
            uses += 1;
        }
    }
    assert!(uses >= 5, "{uses}");
}
