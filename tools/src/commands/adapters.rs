use viewcone::{DrawPath, Gpu};

use crate::failure::{Outcome, Status};
use crate::terminal::{adapter_name, say};

pub(super) fn run() -> Outcome {
    let instance = Gpu::instance();
    let chosen = Gpu::open_in(&instance, None);
    for adapter in instance.enumerate_adapters(wgpu::Backends::all()) {
        let (info, limits) = (adapter.get_info(), adapter.limits());
        let is_chosen = chosen.as_ref().is_ok_and(|gpu| gpu.adapter().get_info() == info);
        let path =
            DrawPath::of(&adapter).map_or("none; it cannot draw".into(), |path| format!("{path:?}").to_lowercase());
        let has_timestamps = adapter.features().contains(wgpu::Features::TIMESTAMP_QUERY);
        say(format!("{}{}", adapter_name(&adapter), if is_chosen { ", chosen" } else { "" }))?;
        say(format!("  driver      {} {}", info.driver, info.driver_info))?;
        say(format!("  draw path   {path}"))?;
        say(format!("  GPU times   {}", if has_timestamps { "yes" } else { "no" }))?;
        say(format!("  binding     {} MiB", limits.max_storage_buffer_binding_size >> 20))?;
    }
    Ok(chosen.map(|_| Status::Fine)?)
}
