# Sourced by the scripts that build or lint.
export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1 MSBUILDDISABLENODEREUSE=1

# A publish without analyzers would mark the build as stale, and the next one would compile everything again.
export RunAnalyzers=true

# The compilers are .NET programs that run for under a minute. On few cores, a third of their time otherwise goes to
# profiling and recompiling themselves, and to collecting a small young generation (its size is hexadecimal).
export DOTNET_TieredPGO=0 DOTNET_TC_CallCountThreshold=1000 DOTNET_gcServer=0 DOTNET_GCgen0size=4000000
