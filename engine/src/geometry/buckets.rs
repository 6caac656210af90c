/// A counting sort of values by keys that are under `count`. Returns where each key's start, and then the values.
pub(crate) fn bucketed<T: Copy + Default>(
    count: usize,
    pairs: impl Iterator<Item = (u32, T)> + Clone,
) -> (Vec<u32>, Vec<T>) {
    let mut starts = vec![0; count + 2];
    pairs.clone().for_each(|(key, _)| starts[key as usize + 2] += 1);
    (2..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
    let mut values = vec![T::default(); starts[count + 1] as usize];
    for (key, value) in pairs {
        values[starts[key as usize + 1] as usize] = value;
        starts[key as usize + 1] += 1;
    }
    starts.pop();
    (starts, values)
}
