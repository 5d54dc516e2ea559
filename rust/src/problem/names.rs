//! The user's names, for messages.

/// Where a list is empty, messages give the 0-based index.
#[derive(Clone, Debug, Default)]
pub struct Names {
    pub facilities: Vec<String>,
    pub locations: Vec<String>,
    pub objectives: Vec<String>,
}

impl Names {
    pub(super) fn objective(&self, index: usize) -> String {
        format!("objective {}", label(&self.objectives, index))
    }

    pub(super) fn facilities(&self, indices: &[usize]) -> String {
        list(&self.facilities, indices, "facility", "facilities")
    }

    pub(super) fn locations(&self, indices: &[usize]) -> String {
        list(&self.locations, indices, "location", "locations")
    }
}

fn label(names: &[String], index: usize) -> String {
    match names.get(index) {
        Some(name) => format!("'{name}'"),
        None => index.to_string(),
    }
}

fn list(names: &[String], indices: &[usize], one: &str, many: &str) -> String {
    const SHOWN: usize = 30;
    let labels: Vec<_> = indices
        .iter()
        .take(SHOWN)
        .map(|&index| label(names, index))
        .collect();
    let labels = labels.join(", ");
    match indices.len() {
        1 => format!("{one} {labels}"),
        count if count <= SHOWN => format!("{many} {labels}"),
        count => format!("{many} {labels} and {} more", count - SHOWN),
    }
}
