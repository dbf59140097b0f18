//! ARM types and attributes that only some mappings declare.

/// Declares a struct of terms. A model has all of them or none, so the first type decides.
#[macro_export]
macro_rules! optional_terms {
    ($vis:vis struct $terms:ident {
        types { $first:ident: $first_name:literal, $($ty:ident: $type_name:literal,)* }
        attributes { $($attribute:ident: $name:literal,)* }
    }) => {
        $vis struct $terms {
            $vis $first: $crate::arm::ArmType,
            $($vis $ty: $crate::arm::ArmType,)*
            $($vis $attribute: $crate::arm::ArmAttribute,)*
        }

        impl $terms {
            $vis fn look_up(arm: &$crate::arm::Arm) -> Option<Self> {
                Some(Self {
                    $first: arm.declared_type($first_name)?,
                    $($ty: arm.declared_type($type_name)?,)*
                    $($attribute: arm.attribute_named($name).ok()?,)*
                })
            }
        }

        impl $crate::items::FromSource for Option<$terms> {
            fn make(source: &dyn $crate::items::Source) -> stepgraph_model::Result<Self> {
                Ok($terms::look_up(&*source.arm()?))
            }
        }
    };
}
