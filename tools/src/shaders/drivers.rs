//! Opens lavapipe to draw and Mesa's Radeon driver to compile, and reads the compiler's statistics.
#![expect(unsafe_code)]

use std::fmt::Display;

use ash::khr::pipeline_executable_properties as executables;
use ash::vk;
use viewcone::Gpu;
use wgpu::InstanceFlags;
use wgpu::hal::{self, Instance as _, api::Vulkan, vulkan};

use super::statistics::Cost;
use super::tee;
use crate::failure::{Failure, Outcome, Status};

/// Makes the Radeon driver pretend to have a GPU of the family that it names.
pub(crate) const FAMILY_VARIABLE: &str = "RADV_FORCE_FAMILY";

type Adapter = hal::ExposedAdapter<Vulkan>;

pub(super) struct Drivers {
    /// Lavapipe, whose pipelines the Radeon driver compiles too.
    pub(super) gpu: Gpu,
    /// Of Mesa.
    pub(super) version: String,
    radeon: executables::Device,
}

fn failure(cause: impl Display) -> Failure {
    let needs = "the shader gate needs Mesa's lavapipe and Radeon drivers, which Debian has in mesa-vulkan-drivers";
    Failure::new(Status::NoGpu, format!("{cause}; {needs}"))
}

impl Drivers {
    pub(super) fn open() -> Outcome<Self> {
        // A GPU that is not there has passed no conformance test. Debugging brings the extension for labels.
        let flags = InstanceFlags::ALLOW_UNDERLYING_NONCOMPLIANT_ADAPTER | InstanceFlags::DEBUG;
        let (memory_budget_thresholds, backend_options) = Default::default();
        let descriptor = hal::InstanceDescriptor { name: "viewcone", flags, memory_budget_thresholds, backend_options };
        // SAFETY: it loads the system's Vulkan, as wgpu always does. The instance is never dropped.
        let instance = Box::leak(Box::new(unsafe { vulkan::Instance::init(&descriptor) }.map_err(failure)?));
        // SAFETY: no surface is given.
        let adapters = unsafe { instance.enumerate_adapters(None) };
        let find = |name: &str, lack: &str| {
            adapters.iter().find(|adapter| adapter.info.name.contains(name)).ok_or_else(|| failure(lack))
        };
        let software = find("llvmpipe", "lavapipe was not found")?;
        let radeon = find("Null hardware", "no Radeon driver was found that knows this family of GPUs")?;
        let (shared, raw) = (instance.shared_instance(), instance.shared_instance().raw_instance());
        if safeguards(raw, software) != safeguards(raw, radeon) {
            return Err(failure("these two drivers check bounds differently, so wgpu would give them other SPIR-V"));
        }

        let device = open_compiler(raw, radeon).map_err(failure)?;
        // SAFETY: all but the flags are those of a live instance, which the callback leaves alive.
        // Without the flag for debugging, wgpu writes SPIR-V as it does for `Gpu::instance`.
        let teed = unsafe {
            vulkan::Instance::from_raw(
                shared.entry().clone(),
                tee::install(raw, device.clone()),
                shared.instance_api_version(),
                0,
                None,
                shared.extensions().to_vec(),
                InstanceFlags::empty(),
                memory_budget_thresholds,
                false,
                Some(Box::new(|| {})),
            )
        };
        let teed = teed.map_err(failure)?;
        let adapter = teed.expose_adapter(software.adapter.raw_physical_device());
        let adapter = adapter.ok_or_else(|| failure("wgpu cannot use lavapipe"))?;
        // SAFETY: the instance is usable, and the adapter is one of its own.
        let adapter = unsafe { wgpu::Instance::from_hal::<Vulkan>(teed).create_adapter_from_hal(adapter) };
        let (drawer, queue) =
            bevy_tasks::block_on(adapter.request_device(&Gpu::descriptor(&adapter))).map_err(failure)?;
        // These are wgpu's own.
        tee::take_pipelines();
        Ok(Self {
            gpu: Gpu::new(&adapter, &drawer, &queue),
            version: radeon.info.driver_info.clone(),
            radeon: executables::Device::new(raw, &device),
        })
    }

    /// Of each stage of each pipeline so far. A vertex shader is cut down to what its fragment shader
    /// reads, and so is named after both. Any other goes by its pipeline's label.
    pub(super) fn costs(&self) -> Outcome<Vec<(String, Cost)>> {
        let mut costs = Vec::new();
        for (pipeline, tee::Pipeline { label, vertex_entry_point }) in tee::take_pipelines() {
            let first_word =
                label.split_whitespace().next().ok_or_else(|| Failure::input("a pipeline has no label"))?;
            let info = vk::PipelineInfoKHR::default().pipeline(pipeline);
            // SAFETY: the pipeline is this device's, and is never freed.
            let stages = unsafe { self.radeon.get_pipeline_executable_properties(&info) }.map_err(failure)?;
            for (index, stage) in (0..).zip(stages) {
                let name = match vertex_entry_point.as_deref() {
                    None => label.clone(),
                    // With no fragment shader, the driver makes an empty one.
                    Some(vertex) if stage.stages.contains(vk::ShaderStageFlags::FRAGMENT) => match vertex == first_word
                    {
                        true => continue,
                        false => label.clone(),
                    },
                    Some(vertex) if vertex == first_word => format!("{vertex} alone"),
                    Some(vertex) => format!("{vertex} for {first_word}"),
                };
                costs.push((name, self.cost(pipeline, index)?));
            }
        }
        Ok(costs)
    }

    fn cost(&self, pipeline: vk::Pipeline, stage: u32) -> Outcome<Cost> {
        let info = vk::PipelineExecutableInfoKHR::default().pipeline(pipeline).executable_index(stage);
        // SAFETY: the pipeline has this stage, and was made with its statistics captured.
        let statistics = unsafe { self.radeon.get_pipeline_executable_statistics(&info) }.map_err(failure)?;
        let counts = || statistics.iter().filter(|own| own.format == vk::PipelineExecutableStatisticFormatKHR::UINT64);
        let count = |name: &str| {
            let found = counts().find(|own| own.name_as_c_str().is_ok_and(|own| own.to_bytes() == name.as_bytes()));
            // SAFETY: its format says which field it has.
            found
                .map(|own| unsafe { own.value.u64 })
                .ok_or_else(|| failure(format!("the driver has no count of {name}")))
        };
        Ok(Cost {
            instructions: count("Instructions")?,
            vgprs: count("VGPRs")?,
            sgprs: count("SGPRs")?,
            spills: count("Spilled VGPRs")? + count("Spilled SGPRs")? + count("Scratch size")?,
        })
    }
}

/// What wgpu's options for naga depend on: the version of SPIR-V, and which bounds the driver checks itself.
fn safeguards(instance: &ash::Instance, adapter: &Adapter) -> [u32; 3] {
    let mut robustness = vk::PhysicalDeviceRobustness2FeaturesEXT::default();
    let mut features = vk::PhysicalDeviceFeatures2::default().push_next(&mut robustness);
    // SAFETY: the adapter is this instance's, and a driver skips a structure that it does not know.
    unsafe { instance.get_physical_device_features2(adapter.adapter.raw_physical_device(), &mut features) };
    let version = adapter.adapter.physical_device_capabilities().properties().api_version.min(vk::API_VERSION_1_3);
    [vk::api_version_minor(version), robustness.robust_buffer_access2, robustness.robust_image_access2]
}

/// With the extensions and features that wgpu would ask for, since robustness changes the code.
fn open_compiler(instance: &ash::Instance, Adapter { adapter, .. }: &Adapter) -> ash::prelude::VkResult<ash::Device> {
    let extensions = adapter.required_device_extensions(wgpu::Features::empty());
    let mut features = adapter.physical_device_features(&extensions, wgpu::Features::empty());
    let names: Vec<_> = extensions.iter().chain([&executables::NAME]).map(|name| name.as_ptr()).collect();
    let mut statistics =
        vk::PhysicalDevicePipelineExecutablePropertiesFeaturesKHR::default().pipeline_executable_info(true);
    let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
    let info = vk::DeviceCreateInfo::default().queue_create_infos(&queues).enabled_extension_names(&names);
    let info = features.add_to_device_create(info).push_next(&mut statistics);
    // SAFETY: the adapter is this instance's, and all that the description points to outlives the call.
    unsafe { instance.create_device(adapter.raw_physical_device(), &info, None) }
}
