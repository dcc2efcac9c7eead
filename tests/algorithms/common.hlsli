// Whoever compiles these defines THREADS and GROUP.
static const uint kGroup = GROUP;
static const uint kGroups = THREADS / kGroup;

StructuredBuffer<uint> inputs : register(t0);
