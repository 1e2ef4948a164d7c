use crate::format::layout::Layout;

/// The construction that a layout belongs to.
pub(super) enum Family {
    Fuse,
    Seeds,
    Ribbon,
}

impl Family {
    pub(super) fn of(layout: Layout) -> Self {
        match layout {
            Layout::Paired | Layout::K3 | Layout::K4 | Layout::K5 | Layout::K6 | Layout::K7 => {
                Self::Fuse
            }
            Layout::Seeds8 | Layout::Seeds12 => Self::Seeds,
            Layout::Ribbon | Layout::Coded => Self::Ribbon,
        }
    }
}
