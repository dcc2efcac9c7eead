// THREADS is defined by whoever compiles these.
static const uint kGroup = 64;
static const uint kGroups = THREADS / kGroup;

StructuredBuffer<uint> inputs : register(t0);
