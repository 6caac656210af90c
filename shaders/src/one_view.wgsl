// For a shader that works on a single view.

@group(0) @binding(0) var<uniform> view: View;
