// The greatest of some floats. There is no atomic for that, so it compares keys that sort alike.
StructuredBuffer<float> values : register(t0);
RWByteAddressBuffer greatest : register(u0);

uint key_of(float value) {
  uint bits = asuint(value);
  return bits & 0x80000000 ? ~bits : bits | 0x80000000;
}

[numthreads(8, 1, 1)]
void main(uint id : SV_DispatchThreadID) {
  greatest.InterlockedMax(0, key_of(values[id]));
}
