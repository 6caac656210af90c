// For a shader that works on all the views of a round. Each thread sets `view` to that of the item in hand.

@group(0) @binding(0) var<uniform> views: array<View, ROUND_VIEWS>;
var<private> view: View;
