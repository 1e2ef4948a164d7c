//! Putting items into the order of their numbers, in place.

/// Moves each item to the place that its number says. There are as many numbers as items, and each is below that
/// count. Fails with a number that comes twice.
pub(crate) fn arrange<T>(items: &mut [T], numbers: &mut [usize]) -> Result<(), usize> {
    for here in 0..items.len() {
        // Each swap puts one item in its place for good.
        while numbers[here] != here {
            let place = numbers[here];
            if numbers[place] == place {
                return Err(place);
            }
            items.swap(here, place);
            numbers.swap(here, place);
        }
    }
    Ok(())
}
