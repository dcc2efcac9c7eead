#pragma once

#include "model/dxbc/program.h"

namespace dxatom::dxbc {

/// SignatureElement::type.
enum ComponentType : uint32_t { kUintComponent = 1, kSintComponent, kFloatComponent };

/// What the program's declarations imply. Tokens do not keep the names of user varyings, so each is
/// TEXCOORD with its register's number.
Signature implied_signature(const Program& program, Interface interface);

/// The signature that the program came with, and implied elements for whatever that leaves out.
Signature signature_of(const Program& program, Interface interface);

/// The Program::features that its global flags imply.
uint32_t implied_features(const Program& program);

}  // namespace dxatom::dxbc
