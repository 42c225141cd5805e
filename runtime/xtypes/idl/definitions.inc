// The definitions of types. The minimal and the complete ones differ only in their notes, which the including
module declares. @appendable struct Field { uint32 id; uint16 flags; TypeId type; MemberNotes notes; };
@appendable struct StructHeader { TypeId base; TypeNotes notes; }; @final struct StructDefinition { uint16
flags; StructHeader header; sequence<Field>
  members; }; @appendable struct PlainHeader { TypeNotes notes; }; @appendable struct Discriminator { uint16
  flags; TypeId type; DiscriminatorNotes notes; }; @appendable struct Branch { uint32 id; uint16 flags; TypeId
  type; sequence<int32>
    labels; MemberNotes notes; }; @final struct UnionDefinition { uint16 flags; PlainHeader header;
    Discriminator selector; sequence<Branch>
      members; }; @appendable struct AliasBody { uint16 flags; TypeId type; ValueNotes notes; }; @final struct
      AliasDefinition { uint16 flags; PlainHeader header; AliasBody body; }; @appendable struct SizedHeader {
      uint16 bits; TypeNotes notes; }; @appendable struct Enumerator { EnumeratorValue common; MemberNotes
      notes; }; @final struct EnumDefinition { uint16 flags; SizedHeader header; sequence<Enumerator>
        members; }; @appendable struct Flag { uint16 position; uint16 flags; MemberNotes notes; }; @appendable
        struct BitmaskDefinition { uint16 flags; SizedHeader header; sequence<Flag>
          members; }; @appendable struct Bits { uint16 position; uint16 flags; octet width; octet holder;
          MemberNotes notes; }; @appendable struct BitsetDefinition { uint16 flags; PlainHeader header;
          sequence<Bits>
            members; }; /// Annotations and annotated collections have definitions too. They read as no
            member. @final union Definition switch (octet) { case 0x30: AliasDefinition as_alias; case 0x40:
            EnumDefinition as_enum; case 0x41: BitmaskDefinition as_bitmask; case 0x51: StructDefinition
            as_struct; case 0x52: UnionDefinition as_union; case 0x53: BitsetDefinition as_bitset; };
          </Bits></Flag
        ></Enumerator
      ></Branch
    ></int32
  ></Field
>
