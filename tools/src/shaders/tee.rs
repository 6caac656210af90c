//! Stands between wgpu and its Vulkan device, and makes each pipeline on a second device too.
//!
//! That device thus gets the very SPIR-V, layouts and state that wgpu hands over. Its objects are
//! never used or freed: they last until the process ends.
//!
//! Each function here takes the place of the Vulkan command of that name, so its caller vouches
//! for the arguments as the specification says.
#![expect(unsafe_code)]

use std::collections::BTreeMap;
use std::ffi::{CStr, c_char};
use std::mem::transmute;
use std::slice;
use std::sync::OnceLock;

use ash::prelude::VkResult;
use ash::vk::{self, Handle};
use parking_lot::Mutex;

/// One of the second device's.
#[derive(Default)]
pub(super) struct Pipeline {
    pub(super) label: String,
    pub(super) vertex_entry_point: Option<String>,
}

/// Vulkan's commands carry nothing of their callee's, so this is global.
static TEE: OnceLock<Tee> = OnceLock::new();

struct Tee {
    /// Gives the commands that would have been called.
    original: vk::PFN_vkGetDeviceProcAddr,
    first: OnceLock<ash::Device>,
    second: ash::Device,
    /// For each object of the first device, the second's. A handle that is used again replaces its entry.
    twins: Mutex<BTreeMap<(vk::ObjectType, u64), u64>>,
    pipelines: Mutex<BTreeMap<vk::Pipeline, Pipeline>>,
}

/// The same instance, through which one device can be opened that shares its pipelines with `second`.
pub(super) fn install(instance: &ash::Instance, second: ash::Device) -> ash::Instance {
    let mut commands = instance.fp_v1_0().clone();
    let original = std::mem::replace(&mut commands.get_device_proc_addr, get_device_proc_addr);
    let (first, twins, pipelines) = Default::default();
    assert!(TEE.set(Tee { original, first, second, twins, pipelines }).is_ok(), "a process has one tee");
    ash::Instance::from_parts_1_3(instance.handle(), commands, instance.fp_v1_1().clone(), instance.fp_v1_3().clone())
}

/// All that the second device has compiled since this was last called, with their statistics captured.
pub(super) fn take_pipelines() -> BTreeMap<vk::Pipeline, Pipeline> {
    std::mem::take(&mut tee().pipelines.lock())
}

fn tee() -> &'static Tee {
    TEE.get().expect("nothing calls the tee before it is installed")
}

/// One of the two devices.
#[derive(Clone, Copy)]
struct Branch {
    device: &'static ash::Device,
    is_second: bool,
}

fn twin_of<H: Handle>(object: H) -> H {
    H::from_raw(tee().twins.lock()[&(H::TYPE, object.as_raw())])
}

impl Branch {
    /// Its own version of an object of the first device.
    fn own<H: Handle>(self, object: H) -> H {
        if self.is_second { twin_of(object) } else { object }
    }

    fn own_stage(self, stage: vk::PipelineShaderStageCreateInfo) -> vk::PipelineShaderStageCreateInfo {
        stage.module(self.own(stage.module))
    }

    fn own_flags(self, flags: vk::PipelineCreateFlags) -> vk::PipelineCreateFlags {
        if self.is_second { flags | vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR } else { flags }
    }

    fn keep(
        self,
        made: Result<Vec<vk::Pipeline>, (Vec<vk::Pipeline>, vk::Result)>,
        vertex_entry_point: Option<String>,
    ) -> VkResult<vk::Pipeline> {
        let pipeline = made.map_err(|(_, cause)| cause)?[0];
        if self.is_second {
            tee().pipelines.lock().insert(pipeline, Pipeline { vertex_entry_point, ..Pipeline::default() });
        }
        Ok(pipeline)
    }
}

/// Gives the caller the first device's object, and remembers the second's.
fn make_twice<H: Handle + Copy>(made: &mut H, make: impl Fn(Branch) -> VkResult<H>) -> vk::Result {
    let Tee { first, second, twins, .. } = tee();
    let first = first.get().expect("its commands were asked for");
    let mut make_both = || {
        let twin = make(Branch { device: second, is_second: true })?;
        *made = make(Branch { device: first, is_second: false })?;
        twins.lock().insert((H::TYPE, made.as_raw()), twin.as_raw());
        Ok(vk::Result::SUCCESS)
    };
    make_both().unwrap_or_else(|cause| cause)
}

unsafe extern "system" fn get_device_proc_addr(device: vk::Device, name: *const c_char) -> vk::PFN_vkVoidFunction {
    macro_rules! erased {
        ($command:ident as $kind:ty) => {
            Some(transmute::<$kind, unsafe extern "system" fn()>($command))
        };
    }
    // SAFETY: the device and the name are valid. Each command is cast back to the type that its name has.
    unsafe {
        let original = |name: *const c_char| (tee().original)(device, name);
        let address = |name: &CStr| original(name.as_ptr()).map_or(std::ptr::null(), |command| command as _);
        tee().first.get_or_init(|| ash::Device::load_with(address, device));
        match CStr::from_ptr(name).to_bytes() {
            b"vkCreateShaderModule" => erased!(create_shader_module as vk::PFN_vkCreateShaderModule),
            b"vkCreateRenderPass" => erased!(create_render_pass as vk::PFN_vkCreateRenderPass),
            b"vkCreateDescriptorSetLayout" => erased!(create_set_layout as vk::PFN_vkCreateDescriptorSetLayout),
            b"vkCreatePipelineLayout" => erased!(create_pipeline_layout as vk::PFN_vkCreatePipelineLayout),
            b"vkCreateGraphicsPipelines" => erased!(create_graphics_pipelines as vk::PFN_vkCreateGraphicsPipelines),
            b"vkCreateComputePipelines" => erased!(create_compute_pipelines as vk::PFN_vkCreateComputePipelines),
            b"vkSetDebugUtilsObjectNameEXT" => erased!(set_object_name as vk::PFN_vkSetDebugUtilsObjectNameEXT),
            _ => original(name),
        }
    }
}

unsafe extern "system" fn create_shader_module(
    _: vk::Device,
    info: *const vk::ShaderModuleCreateInfo,
    _: *const vk::AllocationCallbacks,
    made: *mut vk::ShaderModule,
) -> vk::Result {
    // SAFETY: the arguments are valid, and name no object of either device.
    unsafe { make_twice(&mut *made, |branch| branch.device.create_shader_module(&*info, None)) }
}

unsafe extern "system" fn create_render_pass(
    _: vk::Device,
    info: *const vk::RenderPassCreateInfo,
    _: *const vk::AllocationCallbacks,
    made: *mut vk::RenderPass,
) -> vk::Result {
    // SAFETY: the arguments are valid, and name no object of either device.
    unsafe { make_twice(&mut *made, |branch| branch.device.create_render_pass(&*info, None)) }
}

unsafe extern "system" fn create_set_layout(
    _: vk::Device,
    info: *const vk::DescriptorSetLayoutCreateInfo,
    _: *const vk::AllocationCallbacks,
    made: *mut vk::DescriptorSetLayout,
) -> vk::Result {
    // SAFETY: the arguments are valid, and name no object of either device, since wgpu has no immutable samplers.
    unsafe { make_twice(&mut *made, |branch| branch.device.create_descriptor_set_layout(&*info, None)) }
}

unsafe extern "system" fn create_pipeline_layout(
    _: vk::Device,
    info: *const vk::PipelineLayoutCreateInfo,
    _: *const vk::AllocationCallbacks,
    made: *mut vk::PipelineLayout,
) -> vk::Result {
    // SAFETY: the arguments are valid, and each device is given its own objects.
    unsafe {
        make_twice(&mut *made, |branch| {
            let sets = (0..(*info).set_layout_count as usize).map(|at| branch.own(*(*info).p_set_layouts.add(at)));
            branch.device.create_pipeline_layout(&(*info).set_layouts(&sets.collect::<Vec<_>>()), None)
        })
    }
}

unsafe extern "system" fn create_graphics_pipelines(
    _: vk::Device,
    _: vk::PipelineCache,
    count: u32,
    info: *const vk::GraphicsPipelineCreateInfo,
    _: *const vk::AllocationCallbacks,
    made: *mut vk::Pipeline,
) -> vk::Result {
    assert_eq!(count, 1, "wgpu makes one pipeline at a time");
    // SAFETY: the arguments are valid, a pipeline has a stage at least, and each device is given its own objects.
    unsafe {
        let stages = slice::from_raw_parts((*info).p_stages, (*info).stage_count as usize);
        let vertex = stages.iter().find(|stage| stage.stage == vk::ShaderStageFlags::VERTEX);
        let entry_point = vertex.map(|stage| CStr::from_ptr(stage.p_name).to_string_lossy().into_owned());
        make_twice(&mut *made, |branch| {
            let stages: Vec<_> = stages.iter().map(|&stage| branch.own_stage(stage)).collect();
            let own = (*info).stages(&stages).flags(branch.own_flags((*info).flags));
            let own = own.layout(branch.own(own.layout)).render_pass(branch.own(own.render_pass));
            branch.keep(
                branch.device.create_graphics_pipelines(vk::PipelineCache::null(), &[own], None),
                entry_point.clone(),
            )
        })
    }
}

unsafe extern "system" fn create_compute_pipelines(
    _: vk::Device,
    _: vk::PipelineCache,
    count: u32,
    info: *const vk::ComputePipelineCreateInfo,
    _: *const vk::AllocationCallbacks,
    made: *mut vk::Pipeline,
) -> vk::Result {
    assert_eq!(count, 1, "wgpu makes one pipeline at a time");
    // SAFETY: the arguments are valid, and each device is given its own objects.
    unsafe {
        make_twice(&mut *made, |branch| {
            let own = (*info).stage(branch.own_stage((*info).stage)).flags(branch.own_flags((*info).flags));
            let own = own.layout(branch.own(own.layout));
            branch.keep(branch.device.create_compute_pipelines(vk::PipelineCache::null(), &[own], None), None)
        })
    }
}

/// wgpu gives a pipeline its label this way. The first device has no use for names.
unsafe extern "system" fn set_object_name(_: vk::Device, info: *const vk::DebugUtilsObjectNameInfoEXT) -> vk::Result {
    // SAFETY: the argument is valid, and so is its name if it has one.
    let (info, name) = unsafe { (&*info, (*info).object_name_as_c_str()) };
    if let Some(name) = name.filter(|_| info.object_type == vk::ObjectType::PIPELINE) {
        let twin = twin_of(vk::Pipeline::from_raw(info.object_handle));
        tee().pipelines.lock().entry(twin).or_default().label = name.to_string_lossy().trim().to_owned();
    }
    vk::Result::SUCCESS
}
