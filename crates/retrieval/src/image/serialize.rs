//! A structure serialises as the bytes of its file, and is verified when it is read back.

use fusefn_query::KeyClass;
use fusefn_query::kind::Marker;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::any::Image;
use super::structure::Structure;

impl<S> Serialize for Image<S> {
    fn serialize<Z: Serializer>(&self, serializer: Z) -> Result<Z::Ok, Z::Error> {
        serializer.serialize_bytes(self.as_bytes())
    }
}

impl<'de> Deserialize<'de> for Image {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::copy_of(&serde_bytes::ByteBuf::deserialize(deserializer)?).map_err(D::Error::custom)
    }
}

impl<T: Marker, K: KeyClass + ?Sized, S> Serialize for Structure<T, K, S> {
    fn serialize<Z: Serializer>(&self, serializer: Z) -> Result<Z::Ok, Z::Error> {
        (**self).serialize(serializer)
    }
}

impl<'de, T: Marker, K: KeyClass + ?Sized> Deserialize<'de> for Structure<T, K> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Image::deserialize(deserializer)?.try_into().map_err(D::Error::custom)
    }
}
