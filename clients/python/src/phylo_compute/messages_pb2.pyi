import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Strategy(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    STRATEGY_UNSPECIFIED: _ClassVar[Strategy]
    STRATEGY_FAST: _ClassVar[Strategy]
    STRATEGY_STANDARD: _ClassVar[Strategy]
    STRATEGY_THOROUGH: _ClassVar[Strategy]
    STRATEGY_RAXML2: _ClassVar[Strategy]
    STRATEGY_STEPWISE: _ClassVar[Strategy]

class StartKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    START_KIND_UNSPECIFIED: _ClassVar[StartKind]
    START_KIND_PARSIMONY: _ClassVar[StartKind]
    START_KIND_RANDOM: _ClassVar[StartKind]

class FigureFormat(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    FIGURE_FORMAT_UNSPECIFIED: _ClassVar[FigureFormat]
    FIGURE_FORMAT_SVG: _ClassVar[FigureFormat]
    FIGURE_FORMAT_PDF: _ClassVar[FigureFormat]
    FIGURE_FORMAT_PNG: _ClassVar[FigureFormat]

class FigureLayout(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    FIGURE_LAYOUT_UNSPECIFIED: _ClassVar[FigureLayout]
    FIGURE_LAYOUT_RECTANGULAR: _ClassVar[FigureLayout]
    FIGURE_LAYOUT_CIRCULAR: _ClassVar[FigureLayout]
    FIGURE_LAYOUT_UNROOTED: _ClassVar[FigureLayout]

class Ladderize(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    LADDERIZE_UNSPECIFIED: _ClassVar[Ladderize]
    LADDERIZE_UP: _ClassVar[Ladderize]
    LADDERIZE_DOWN: _ClassVar[Ladderize]
    LADDERIZE_OFF: _ClassVar[Ladderize]

class SupportStyle(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    SUPPORT_STYLE_UNSPECIFIED: _ClassVar[SupportStyle]
    SUPPORT_STYLE_NUMBERS: _ClassVar[SupportStyle]
    SUPPORT_STYLE_DOTS: _ClassVar[SupportStyle]
    SUPPORT_STYLE_NONE: _ClassVar[SupportStyle]

class Italics(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ITALICS_UNSPECIFIED: _ClassVar[Italics]
    ITALICS_SPECIES: _ClassVar[Italics]
    ITALICS_ALL: _ClassVar[Italics]
    ITALICS_NONE: _ClassVar[Italics]

class Paper(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    PAPER_UNSPECIFIED: _ClassVar[Paper]
    PAPER_A4: _ClassVar[Paper]
    PAPER_A3: _ClassVar[Paper]
    PAPER_LETTER: _ClassVar[Paper]

class EngineKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ENGINE_KIND_UNSPECIFIED: _ClassVar[EngineKind]
    ENGINE_KIND_DENSE: _ClassVar[EngineKind]
    ENGINE_KIND_SPARSE: _ClassVar[EngineKind]

class Criterion(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    CRITERION_UNSPECIFIED: _ClassVar[Criterion]
    CRITERION_BIC: _ClassVar[Criterion]
    CRITERION_AIC: _ClassVar[Criterion]
    CRITERION_AICC: _ClassVar[Criterion]

class DataType(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    DATA_TYPE_UNSPECIFIED: _ClassVar[DataType]
    DATA_TYPE_DNA: _ClassVar[DataType]
    DATA_TYPE_PROTEIN: _ClassVar[DataType]
    DATA_TYPE_BINARY: _ClassVar[DataType]
    DATA_TYPE_MULTISTATE: _ClassVar[DataType]
    DATA_TYPE_CODON: _ClassVar[DataType]

class PhylipNames(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    PHYLIP_NAMES_UNSPECIFIED: _ClassVar[PhylipNames]
    PHYLIP_NAMES_STRICT: _ClassVar[PhylipNames]
    PHYLIP_NAMES_RELAXED: _ClassVar[PhylipNames]

class PhylipLayout(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    PHYLIP_LAYOUT_UNSPECIFIED: _ClassVar[PhylipLayout]
    PHYLIP_LAYOUT_SEQUENTIAL: _ClassVar[PhylipLayout]
    PHYLIP_LAYOUT_INTERLEAVED: _ClassVar[PhylipLayout]

class Branches(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    BRANCHES_UNSPECIFIED: _ClassVar[Branches]
    BRANCHES_LINKED: _ClassVar[Branches]
    BRANCHES_SCALED: _ClassVar[Branches]
    BRANCHES_UNLINKED: _ClassVar[Branches]

class Backend(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    BACKEND_UNSPECIFIED: _ClassVar[Backend]
    BACKEND_CPU: _ClassVar[Backend]
    BACKEND_SCALAR: _ClassVar[Backend]
    BACKEND_CUDA: _ClassVar[Backend]
    BACKEND_OPENCL: _ClassVar[Backend]
    BACKEND_EMULATOR: _ClassVar[Backend]

class SubtreeEquality(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    SUBTREE_EQUALITY_UNSPECIFIED: _ClassVar[SubtreeEquality]
    SUBTREE_EQUALITY_OFF: _ClassVar[SubtreeEquality]
    SUBTREE_EQUALITY_SEV: _ClassVar[SubtreeEquality]
    SUBTREE_EQUALITY_REPEATS: _ClassVar[SubtreeEquality]

class Replacement(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    REPLACEMENT_UNSPECIFIED: _ClassVar[Replacement]
    REPLACEMENT_RANDOM: _ClassVar[Replacement]
    REPLACEMENT_LRU: _ClassVar[Replacement]
    REPLACEMENT_LFU: _ClassVar[Replacement]
    REPLACEMENT_TOPOLOGICAL: _ClassVar[Replacement]

class Eviction(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    EVICTION_UNSPECIFIED: _ClassVar[Eviction]
    EVICTION_SPILL: _ClassVar[Eviction]
    EVICTION_RECOMPUTE: _ClassVar[Eviction]

class JobState(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    JOB_STATE_UNSPECIFIED: _ClassVar[JobState]
    JOB_STATE_QUEUED: _ClassVar[JobState]
    JOB_STATE_RUNNING: _ClassVar[JobState]
    JOB_STATE_SUCCEEDED: _ClassVar[JobState]
    JOB_STATE_FAILED: _ClassVar[JobState]
    JOB_STATE_CANCELLED: _ClassVar[JobState]

class FindingKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    FINDING_KIND_UNSPECIFIED: _ClassVar[FindingKind]
    FINDING_KIND_LONG_BRANCH: _ClassVar[FindingKind]
    FINDING_KIND_MOSTLY_MISSING: _ClassVar[FindingKind]
    FINDING_KIND_ROGUE_TAXON: _ClassVar[FindingKind]
    FINDING_KIND_COMPOSITION: _ClassVar[FindingKind]

class Metric(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    METRIC_UNSPECIFIED: _ClassVar[Metric]
    METRIC_FELSENSTEIN: _ClassVar[Metric]
    METRIC_TRANSFER: _ClassVar[Metric]
    METRIC_BOTH: _ClassVar[Metric]

class Measure(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    MEASURE_UNSPECIFIED: _ClassVar[Measure]
    MEASURE_ALRT: _ClassVar[Measure]
    MEASURE_ULTRAFAST: _ClassVar[Measure]
    MEASURE_FELSENSTEIN: _ClassVar[Measure]
    MEASURE_TRANSFER: _ClassVar[Measure]
    MEASURE_SPRTA: _ClassVar[Measure]

class ConsensusRule(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    CONSENSUS_RULE_UNSPECIFIED: _ClassVar[ConsensusRule]
    CONSENSUS_RULE_STRICT: _ClassVar[ConsensusRule]
    CONSENSUS_RULE_MAJORITY: _ClassVar[ConsensusRule]
    CONSENSUS_RULE_EXTENDED: _ClassVar[ConsensusRule]
STRATEGY_UNSPECIFIED: Strategy
STRATEGY_FAST: Strategy
STRATEGY_STANDARD: Strategy
STRATEGY_THOROUGH: Strategy
STRATEGY_RAXML2: Strategy
STRATEGY_STEPWISE: Strategy
START_KIND_UNSPECIFIED: StartKind
START_KIND_PARSIMONY: StartKind
START_KIND_RANDOM: StartKind
FIGURE_FORMAT_UNSPECIFIED: FigureFormat
FIGURE_FORMAT_SVG: FigureFormat
FIGURE_FORMAT_PDF: FigureFormat
FIGURE_FORMAT_PNG: FigureFormat
FIGURE_LAYOUT_UNSPECIFIED: FigureLayout
FIGURE_LAYOUT_RECTANGULAR: FigureLayout
FIGURE_LAYOUT_CIRCULAR: FigureLayout
FIGURE_LAYOUT_UNROOTED: FigureLayout
LADDERIZE_UNSPECIFIED: Ladderize
LADDERIZE_UP: Ladderize
LADDERIZE_DOWN: Ladderize
LADDERIZE_OFF: Ladderize
SUPPORT_STYLE_UNSPECIFIED: SupportStyle
SUPPORT_STYLE_NUMBERS: SupportStyle
SUPPORT_STYLE_DOTS: SupportStyle
SUPPORT_STYLE_NONE: SupportStyle
ITALICS_UNSPECIFIED: Italics
ITALICS_SPECIES: Italics
ITALICS_ALL: Italics
ITALICS_NONE: Italics
PAPER_UNSPECIFIED: Paper
PAPER_A4: Paper
PAPER_A3: Paper
PAPER_LETTER: Paper
ENGINE_KIND_UNSPECIFIED: EngineKind
ENGINE_KIND_DENSE: EngineKind
ENGINE_KIND_SPARSE: EngineKind
CRITERION_UNSPECIFIED: Criterion
CRITERION_BIC: Criterion
CRITERION_AIC: Criterion
CRITERION_AICC: Criterion
DATA_TYPE_UNSPECIFIED: DataType
DATA_TYPE_DNA: DataType
DATA_TYPE_PROTEIN: DataType
DATA_TYPE_BINARY: DataType
DATA_TYPE_MULTISTATE: DataType
DATA_TYPE_CODON: DataType
PHYLIP_NAMES_UNSPECIFIED: PhylipNames
PHYLIP_NAMES_STRICT: PhylipNames
PHYLIP_NAMES_RELAXED: PhylipNames
PHYLIP_LAYOUT_UNSPECIFIED: PhylipLayout
PHYLIP_LAYOUT_SEQUENTIAL: PhylipLayout
PHYLIP_LAYOUT_INTERLEAVED: PhylipLayout
BRANCHES_UNSPECIFIED: Branches
BRANCHES_LINKED: Branches
BRANCHES_SCALED: Branches
BRANCHES_UNLINKED: Branches
BACKEND_UNSPECIFIED: Backend
BACKEND_CPU: Backend
BACKEND_SCALAR: Backend
BACKEND_CUDA: Backend
BACKEND_OPENCL: Backend
BACKEND_EMULATOR: Backend
SUBTREE_EQUALITY_UNSPECIFIED: SubtreeEquality
SUBTREE_EQUALITY_OFF: SubtreeEquality
SUBTREE_EQUALITY_SEV: SubtreeEquality
SUBTREE_EQUALITY_REPEATS: SubtreeEquality
REPLACEMENT_UNSPECIFIED: Replacement
REPLACEMENT_RANDOM: Replacement
REPLACEMENT_LRU: Replacement
REPLACEMENT_LFU: Replacement
REPLACEMENT_TOPOLOGICAL: Replacement
EVICTION_UNSPECIFIED: Eviction
EVICTION_SPILL: Eviction
EVICTION_RECOMPUTE: Eviction
JOB_STATE_UNSPECIFIED: JobState
JOB_STATE_QUEUED: JobState
JOB_STATE_RUNNING: JobState
JOB_STATE_SUCCEEDED: JobState
JOB_STATE_FAILED: JobState
JOB_STATE_CANCELLED: JobState
FINDING_KIND_UNSPECIFIED: FindingKind
FINDING_KIND_LONG_BRANCH: FindingKind
FINDING_KIND_MOSTLY_MISSING: FindingKind
FINDING_KIND_ROGUE_TAXON: FindingKind
FINDING_KIND_COMPOSITION: FindingKind
METRIC_UNSPECIFIED: Metric
METRIC_FELSENSTEIN: Metric
METRIC_TRANSFER: Metric
METRIC_BOTH: Metric
MEASURE_UNSPECIFIED: Measure
MEASURE_ALRT: Measure
MEASURE_ULTRAFAST: Measure
MEASURE_FELSENSTEIN: Measure
MEASURE_TRANSFER: Measure
MEASURE_SPRTA: Measure
CONSENSUS_RULE_UNSPECIFIED: ConsensusRule
CONSENSUS_RULE_STRICT: ConsensusRule
CONSENSUS_RULE_MAJORITY: ConsensusRule
CONSENSUS_RULE_EXTENDED: ConsensusRule

class Alignment(_message.Message):
    __slots__ = ("id", "name", "size_bytes", "owner", "create_time", "temporary", "jobs", "expire_time")
    ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    SIZE_BYTES_FIELD_NUMBER: _ClassVar[int]
    OWNER_FIELD_NUMBER: _ClassVar[int]
    CREATE_TIME_FIELD_NUMBER: _ClassVar[int]
    TEMPORARY_FIELD_NUMBER: _ClassVar[int]
    JOBS_FIELD_NUMBER: _ClassVar[int]
    EXPIRE_TIME_FIELD_NUMBER: _ClassVar[int]
    id: str
    name: str
    size_bytes: int
    owner: str
    create_time: _timestamp_pb2.Timestamp
    temporary: bool
    jobs: int
    expire_time: _timestamp_pb2.Timestamp
    def __init__(self, id: _Optional[str] = ..., name: _Optional[str] = ..., size_bytes: _Optional[int] = ..., owner: _Optional[str] = ..., create_time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., temporary: _Optional[bool] = ..., jobs: _Optional[int] = ..., expire_time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class UploadAlignmentRequest(_message.Message):
    __slots__ = ("name", "chunk", "temporary")
    NAME_FIELD_NUMBER: _ClassVar[int]
    CHUNK_FIELD_NUMBER: _ClassVar[int]
    TEMPORARY_FIELD_NUMBER: _ClassVar[int]
    name: str
    chunk: bytes
    temporary: bool
    def __init__(self, name: _Optional[str] = ..., chunk: _Optional[bytes] = ..., temporary: _Optional[bool] = ...) -> None: ...

class GetAlignmentRequest(_message.Message):
    __slots__ = ("id",)
    ID_FIELD_NUMBER: _ClassVar[int]
    id: str
    def __init__(self, id: _Optional[str] = ...) -> None: ...

class ListAlignmentsRequest(_message.Message):
    __slots__ = ("page_size", "page_token")
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    def __init__(self, page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListAlignmentsResponse(_message.Message):
    __slots__ = ("alignments", "next_page_token")
    ALIGNMENTS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    alignments: _containers.RepeatedCompositeFieldContainer[Alignment]
    next_page_token: str
    def __init__(self, alignments: _Optional[_Iterable[_Union[Alignment, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class DeleteAlignmentRequest(_message.Message):
    __slots__ = ("id", "owner")
    ID_FIELD_NUMBER: _ClassVar[int]
    OWNER_FIELD_NUMBER: _ClassVar[int]
    id: str
    owner: str
    def __init__(self, id: _Optional[str] = ..., owner: _Optional[str] = ...) -> None: ...

class DeleteAlignmentResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class KeepAlignmentRequest(_message.Message):
    __slots__ = ("id", "temporary")
    ID_FIELD_NUMBER: _ClassVar[int]
    TEMPORARY_FIELD_NUMBER: _ClassVar[int]
    id: str
    temporary: bool
    def __init__(self, id: _Optional[str] = ..., temporary: _Optional[bool] = ...) -> None: ...

class PruneAlignmentsRequest(_message.Message):
    __slots__ = ("unused_days", "all_users", "dry_run")
    UNUSED_DAYS_FIELD_NUMBER: _ClassVar[int]
    ALL_USERS_FIELD_NUMBER: _ClassVar[int]
    DRY_RUN_FIELD_NUMBER: _ClassVar[int]
    unused_days: float
    all_users: bool
    dry_run: bool
    def __init__(self, unused_days: _Optional[float] = ..., all_users: _Optional[bool] = ..., dry_run: _Optional[bool] = ...) -> None: ...

class PruneAlignmentsResponse(_message.Message):
    __slots__ = ("alignments",)
    ALIGNMENTS_FIELD_NUMBER: _ClassVar[int]
    alignments: _containers.RepeatedCompositeFieldContainer[Alignment]
    def __init__(self, alignments: _Optional[_Iterable[_Union[Alignment, _Mapping]]] = ...) -> None: ...

class EvaluateRequest(_message.Message):
    __slots__ = ("data", "tree", "engine", "per_site")
    DATA_FIELD_NUMBER: _ClassVar[int]
    TREE_FIELD_NUMBER: _ClassVar[int]
    ENGINE_FIELD_NUMBER: _ClassVar[int]
    PER_SITE_FIELD_NUMBER: _ClassVar[int]
    data: Data
    tree: InputFile
    engine: Engine
    per_site: bool
    def __init__(self, data: _Optional[_Union[Data, _Mapping]] = ..., tree: _Optional[_Union[InputFile, _Mapping]] = ..., engine: _Optional[_Union[Engine, _Mapping]] = ..., per_site: _Optional[bool] = ...) -> None: ...

class EvaluateResponse(_message.Message):
    __slots__ = ("log_likelihood", "newick", "model", "trees", "warnings", "provenance", "usage", "pmsf")
    LOG_LIKELIHOOD_FIELD_NUMBER: _ClassVar[int]
    NEWICK_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    TREES_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    PROVENANCE_FIELD_NUMBER: _ClassVar[int]
    USAGE_FIELD_NUMBER: _ClassVar[int]
    PMSF_FIELD_NUMBER: _ClassVar[int]
    log_likelihood: float
    newick: str
    model: str
    trees: _containers.RepeatedCompositeFieldContainer[TreeScore]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    provenance: Provenance
    usage: Usage
    pmsf: MixtureFit
    def __init__(self, log_likelihood: _Optional[float] = ..., newick: _Optional[str] = ..., model: _Optional[str] = ..., trees: _Optional[_Iterable[_Union[TreeScore, _Mapping]]] = ..., warnings: _Optional[_Iterable[str]] = ..., provenance: _Optional[_Union[Provenance, _Mapping]] = ..., usage: _Optional[_Union[Usage, _Mapping]] = ..., pmsf: _Optional[_Union[MixtureFit, _Mapping]] = ...) -> None: ...

class TreeScore(_message.Message):
    __slots__ = ("log_likelihood", "site_log_likelihoods")
    LOG_LIKELIHOOD_FIELD_NUMBER: _ClassVar[int]
    SITE_LOG_LIKELIHOODS_FIELD_NUMBER: _ClassVar[int]
    log_likelihood: float
    site_log_likelihoods: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, log_likelihood: _Optional[float] = ..., site_log_likelihoods: _Optional[_Iterable[float]] = ...) -> None: ...

class OptimizeRequest(_message.Message):
    __slots__ = ("data", "tree", "engine", "branches", "support", "rooting", "seed", "collapse", "keep_lengths")
    DATA_FIELD_NUMBER: _ClassVar[int]
    TREE_FIELD_NUMBER: _ClassVar[int]
    ENGINE_FIELD_NUMBER: _ClassVar[int]
    BRANCHES_FIELD_NUMBER: _ClassVar[int]
    SUPPORT_FIELD_NUMBER: _ClassVar[int]
    ROOTING_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    COLLAPSE_FIELD_NUMBER: _ClassVar[int]
    KEEP_LENGTHS_FIELD_NUMBER: _ClassVar[int]
    data: Data
    tree: InputFile
    engine: Engine
    branches: Branches
    support: SupportOptions
    rooting: Rooting
    seed: int
    collapse: float
    keep_lengths: bool
    def __init__(self, data: _Optional[_Union[Data, _Mapping]] = ..., tree: _Optional[_Union[InputFile, _Mapping]] = ..., engine: _Optional[_Union[Engine, _Mapping]] = ..., branches: _Optional[_Union[Branches, str]] = ..., support: _Optional[_Union[SupportOptions, _Mapping]] = ..., rooting: _Optional[_Union[Rooting, _Mapping]] = ..., seed: _Optional[int] = ..., collapse: _Optional[float] = ..., keep_lengths: _Optional[bool] = ...) -> None: ...

class OptimizeResponse(_message.Message):
    __slots__ = ("log_likelihood", "newick", "model", "warnings", "provenance", "usage", "choices", "support", "scheme", "pmsf", "partition_trees", "diagnostics")
    LOG_LIKELIHOOD_FIELD_NUMBER: _ClassVar[int]
    NEWICK_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    PROVENANCE_FIELD_NUMBER: _ClassVar[int]
    USAGE_FIELD_NUMBER: _ClassVar[int]
    CHOICES_FIELD_NUMBER: _ClassVar[int]
    SUPPORT_FIELD_NUMBER: _ClassVar[int]
    SCHEME_FIELD_NUMBER: _ClassVar[int]
    PMSF_FIELD_NUMBER: _ClassVar[int]
    PARTITION_TREES_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSTICS_FIELD_NUMBER: _ClassVar[int]
    log_likelihood: float
    newick: str
    model: str
    warnings: _containers.RepeatedScalarFieldContainer[str]
    provenance: Provenance
    usage: Usage
    choices: _containers.RepeatedCompositeFieldContainer[ModelChoice]
    support: Support
    scheme: _containers.RepeatedCompositeFieldContainer[Subset]
    pmsf: MixtureFit
    partition_trees: _containers.RepeatedScalarFieldContainer[str]
    diagnostics: Diagnostics
    def __init__(self, log_likelihood: _Optional[float] = ..., newick: _Optional[str] = ..., model: _Optional[str] = ..., warnings: _Optional[_Iterable[str]] = ..., provenance: _Optional[_Union[Provenance, _Mapping]] = ..., usage: _Optional[_Union[Usage, _Mapping]] = ..., choices: _Optional[_Iterable[_Union[ModelChoice, _Mapping]]] = ..., support: _Optional[_Union[Support, _Mapping]] = ..., scheme: _Optional[_Iterable[_Union[Subset, _Mapping]]] = ..., pmsf: _Optional[_Union[MixtureFit, _Mapping]] = ..., partition_trees: _Optional[_Iterable[str]] = ..., diagnostics: _Optional[_Union[Diagnostics, _Mapping]] = ...) -> None: ...

class SearchRequest(_message.Message):
    __slots__ = ("data", "tree", "engine", "branches", "strategy", "seed", "starts", "start_kind", "raxml2", "stepwise", "support", "rooting", "constraint", "collapse", "engine_kind", "mutations")
    DATA_FIELD_NUMBER: _ClassVar[int]
    TREE_FIELD_NUMBER: _ClassVar[int]
    ENGINE_FIELD_NUMBER: _ClassVar[int]
    BRANCHES_FIELD_NUMBER: _ClassVar[int]
    STRATEGY_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    STARTS_FIELD_NUMBER: _ClassVar[int]
    START_KIND_FIELD_NUMBER: _ClassVar[int]
    RAXML2_FIELD_NUMBER: _ClassVar[int]
    STEPWISE_FIELD_NUMBER: _ClassVar[int]
    SUPPORT_FIELD_NUMBER: _ClassVar[int]
    ROOTING_FIELD_NUMBER: _ClassVar[int]
    CONSTRAINT_FIELD_NUMBER: _ClassVar[int]
    COLLAPSE_FIELD_NUMBER: _ClassVar[int]
    ENGINE_KIND_FIELD_NUMBER: _ClassVar[int]
    MUTATIONS_FIELD_NUMBER: _ClassVar[int]
    data: Data
    tree: InputFile
    engine: Engine
    branches: Branches
    strategy: Strategy
    seed: int
    starts: int
    start_kind: StartKind
    raxml2: Raxml2Options
    stepwise: StepwiseOptions
    support: SupportOptions
    rooting: Rooting
    constraint: InputFile
    collapse: float
    engine_kind: EngineKind
    mutations: bool
    def __init__(self, data: _Optional[_Union[Data, _Mapping]] = ..., tree: _Optional[_Union[InputFile, _Mapping]] = ..., engine: _Optional[_Union[Engine, _Mapping]] = ..., branches: _Optional[_Union[Branches, str]] = ..., strategy: _Optional[_Union[Strategy, str]] = ..., seed: _Optional[int] = ..., starts: _Optional[int] = ..., start_kind: _Optional[_Union[StartKind, str]] = ..., raxml2: _Optional[_Union[Raxml2Options, _Mapping]] = ..., stepwise: _Optional[_Union[StepwiseOptions, _Mapping]] = ..., support: _Optional[_Union[SupportOptions, _Mapping]] = ..., rooting: _Optional[_Union[Rooting, _Mapping]] = ..., constraint: _Optional[_Union[InputFile, _Mapping]] = ..., collapse: _Optional[float] = ..., engine_kind: _Optional[_Union[EngineKind, str]] = ..., mutations: _Optional[bool] = ...) -> None: ...

class InferRequest(_message.Message):
    __slots__ = ("search",)
    SEARCH_FIELD_NUMBER: _ClassVar[int]
    search: SearchRequest
    def __init__(self, search: _Optional[_Union[SearchRequest, _Mapping]] = ...) -> None: ...

class InferResponse(_message.Message):
    __slots__ = ("progress", "result", "warning")
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    WARNING_FIELD_NUMBER: _ClassVar[int]
    progress: Progress
    result: SearchResult
    warning: str
    def __init__(self, progress: _Optional[_Union[Progress, _Mapping]] = ..., result: _Optional[_Union[SearchResult, _Mapping]] = ..., warning: _Optional[str] = ...) -> None: ...

class AddRequest(_message.Message):
    __slots__ = ("search",)
    SEARCH_FIELD_NUMBER: _ClassVar[int]
    search: SearchRequest
    def __init__(self, search: _Optional[_Union[SearchRequest, _Mapping]] = ...) -> None: ...

class AddResponse(_message.Message):
    __slots__ = ("progress", "result", "warning")
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    WARNING_FIELD_NUMBER: _ClassVar[int]
    progress: Progress
    result: SearchResult
    warning: str
    def __init__(self, progress: _Optional[_Union[Progress, _Mapping]] = ..., result: _Optional[_Union[SearchResult, _Mapping]] = ..., warning: _Optional[str] = ...) -> None: ...

class GenesRequest(_message.Message):
    __slots__ = ("search", "min_support")
    SEARCH_FIELD_NUMBER: _ClassVar[int]
    MIN_SUPPORT_FIELD_NUMBER: _ClassVar[int]
    search: SearchRequest
    min_support: float
    def __init__(self, search: _Optional[_Union[SearchRequest, _Mapping]] = ..., min_support: _Optional[float] = ...) -> None: ...

class GenesResponse(_message.Message):
    __slots__ = ("progress", "result", "warning")
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    WARNING_FIELD_NUMBER: _ClassVar[int]
    progress: Progress
    result: GenesResult
    warning: str
    def __init__(self, progress: _Optional[_Union[Progress, _Mapping]] = ..., result: _Optional[_Union[GenesResult, _Mapping]] = ..., warning: _Optional[str] = ...) -> None: ...

class GenesResult(_message.Message):
    __slots__ = ("genes", "skipped", "support", "methods", "warnings", "provenance", "usage")
    GENES_FIELD_NUMBER: _ClassVar[int]
    SKIPPED_FIELD_NUMBER: _ClassVar[int]
    SUPPORT_FIELD_NUMBER: _ClassVar[int]
    METHODS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    PROVENANCE_FIELD_NUMBER: _ClassVar[int]
    USAGE_FIELD_NUMBER: _ClassVar[int]
    genes: _containers.RepeatedCompositeFieldContainer[GeneTree]
    skipped: _containers.RepeatedCompositeFieldContainer[SkippedGene]
    support: Support
    methods: str
    warnings: _containers.RepeatedScalarFieldContainer[str]
    provenance: Provenance
    usage: Usage
    def __init__(self, genes: _Optional[_Iterable[_Union[GeneTree, _Mapping]]] = ..., skipped: _Optional[_Iterable[_Union[SkippedGene, _Mapping]]] = ..., support: _Optional[_Union[Support, _Mapping]] = ..., methods: _Optional[str] = ..., warnings: _Optional[_Iterable[str]] = ..., provenance: _Optional[_Union[Provenance, _Mapping]] = ..., usage: _Optional[_Union[Usage, _Mapping]] = ...) -> None: ...

class GeneTree(_message.Message):
    __slots__ = ("gene", "newick", "log_likelihood", "model", "fitted_model", "taxa", "sites", "tree_length", "mean_support", "warnings")
    GENE_FIELD_NUMBER: _ClassVar[int]
    NEWICK_FIELD_NUMBER: _ClassVar[int]
    LOG_LIKELIHOOD_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    FITTED_MODEL_FIELD_NUMBER: _ClassVar[int]
    TAXA_FIELD_NUMBER: _ClassVar[int]
    SITES_FIELD_NUMBER: _ClassVar[int]
    TREE_LENGTH_FIELD_NUMBER: _ClassVar[int]
    MEAN_SUPPORT_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    gene: str
    newick: str
    log_likelihood: float
    model: str
    fitted_model: str
    taxa: int
    sites: int
    tree_length: float
    mean_support: float
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, gene: _Optional[str] = ..., newick: _Optional[str] = ..., log_likelihood: _Optional[float] = ..., model: _Optional[str] = ..., fitted_model: _Optional[str] = ..., taxa: _Optional[int] = ..., sites: _Optional[int] = ..., tree_length: _Optional[float] = ..., mean_support: _Optional[float] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class SkippedGene(_message.Message):
    __slots__ = ("gene", "cause")
    GENE_FIELD_NUMBER: _ClassVar[int]
    CAUSE_FIELD_NUMBER: _ClassVar[int]
    gene: str
    cause: str
    def __init__(self, gene: _Optional[str] = ..., cause: _Optional[str] = ...) -> None: ...

class Raxml2Options(_message.Message):
    __slots__ = ("start_distance", "max_distance")
    START_DISTANCE_FIELD_NUMBER: _ClassVar[int]
    MAX_DISTANCE_FIELD_NUMBER: _ClassVar[int]
    start_distance: int
    max_distance: int
    def __init__(self, start_distance: _Optional[int] = ..., max_distance: _Optional[int] = ...) -> None: ...

class StepwiseOptions(_message.Message):
    __slots__ = ("local_level", "global_level", "shuffle", "orders", "skip_distant", "best_taxon", "drop_gappy", "drop_least")
    LOCAL_LEVEL_FIELD_NUMBER: _ClassVar[int]
    GLOBAL_LEVEL_FIELD_NUMBER: _ClassVar[int]
    SHUFFLE_FIELD_NUMBER: _ClassVar[int]
    ORDERS_FIELD_NUMBER: _ClassVar[int]
    SKIP_DISTANT_FIELD_NUMBER: _ClassVar[int]
    BEST_TAXON_FIELD_NUMBER: _ClassVar[int]
    DROP_GAPPY_FIELD_NUMBER: _ClassVar[int]
    DROP_LEAST_FIELD_NUMBER: _ClassVar[int]
    local_level: int
    global_level: int
    shuffle: bool
    orders: int
    skip_distant: bool
    best_taxon: bool
    drop_gappy: int
    drop_least: float
    def __init__(self, local_level: _Optional[int] = ..., global_level: _Optional[int] = ..., shuffle: _Optional[bool] = ..., orders: _Optional[int] = ..., skip_distant: _Optional[bool] = ..., best_taxon: _Optional[bool] = ..., drop_gappy: _Optional[int] = ..., drop_least: _Optional[float] = ...) -> None: ...

class SearchResponse(_message.Message):
    __slots__ = ("progress", "result", "warning")
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    WARNING_FIELD_NUMBER: _ClassVar[int]
    progress: Progress
    result: SearchResult
    warning: str
    def __init__(self, progress: _Optional[_Union[Progress, _Mapping]] = ..., result: _Optional[_Union[SearchResult, _Mapping]] = ..., warning: _Optional[str] = ...) -> None: ...

class SearchResult(_message.Message):
    __slots__ = ("log_likelihood", "newick", "model", "starts", "warnings", "provenance", "usage", "strategy", "distances", "consensus_newick", "insertions_tried", "insertions_skipped", "patterns", "choices", "support", "methods", "scheme", "pmsf", "partition_trees", "mutations", "placements", "diagnostics")
    LOG_LIKELIHOOD_FIELD_NUMBER: _ClassVar[int]
    NEWICK_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    STARTS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    PROVENANCE_FIELD_NUMBER: _ClassVar[int]
    USAGE_FIELD_NUMBER: _ClassVar[int]
    STRATEGY_FIELD_NUMBER: _ClassVar[int]
    DISTANCES_FIELD_NUMBER: _ClassVar[int]
    CONSENSUS_NEWICK_FIELD_NUMBER: _ClassVar[int]
    INSERTIONS_TRIED_FIELD_NUMBER: _ClassVar[int]
    INSERTIONS_SKIPPED_FIELD_NUMBER: _ClassVar[int]
    PATTERNS_FIELD_NUMBER: _ClassVar[int]
    CHOICES_FIELD_NUMBER: _ClassVar[int]
    SUPPORT_FIELD_NUMBER: _ClassVar[int]
    METHODS_FIELD_NUMBER: _ClassVar[int]
    SCHEME_FIELD_NUMBER: _ClassVar[int]
    PMSF_FIELD_NUMBER: _ClassVar[int]
    PARTITION_TREES_FIELD_NUMBER: _ClassVar[int]
    MUTATIONS_FIELD_NUMBER: _ClassVar[int]
    PLACEMENTS_FIELD_NUMBER: _ClassVar[int]
    DIAGNOSTICS_FIELD_NUMBER: _ClassVar[int]
    log_likelihood: float
    newick: str
    model: str
    starts: _containers.RepeatedCompositeFieldContainer[ScoredTree]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    provenance: Provenance
    usage: Usage
    strategy: Strategy
    distances: TreeDistances
    consensus_newick: str
    insertions_tried: int
    insertions_skipped: int
    patterns: int
    choices: _containers.RepeatedCompositeFieldContainer[ModelChoice]
    support: Support
    methods: str
    scheme: _containers.RepeatedCompositeFieldContainer[Subset]
    pmsf: MixtureFit
    partition_trees: _containers.RepeatedScalarFieldContainer[str]
    mutations: MutationTree
    placements: _containers.RepeatedCompositeFieldContainer[SamplePlacement]
    diagnostics: Diagnostics
    def __init__(self, log_likelihood: _Optional[float] = ..., newick: _Optional[str] = ..., model: _Optional[str] = ..., starts: _Optional[_Iterable[_Union[ScoredTree, _Mapping]]] = ..., warnings: _Optional[_Iterable[str]] = ..., provenance: _Optional[_Union[Provenance, _Mapping]] = ..., usage: _Optional[_Union[Usage, _Mapping]] = ..., strategy: _Optional[_Union[Strategy, str]] = ..., distances: _Optional[_Union[TreeDistances, _Mapping]] = ..., consensus_newick: _Optional[str] = ..., insertions_tried: _Optional[int] = ..., insertions_skipped: _Optional[int] = ..., patterns: _Optional[int] = ..., choices: _Optional[_Iterable[_Union[ModelChoice, _Mapping]]] = ..., support: _Optional[_Union[Support, _Mapping]] = ..., methods: _Optional[str] = ..., scheme: _Optional[_Iterable[_Union[Subset, _Mapping]]] = ..., pmsf: _Optional[_Union[MixtureFit, _Mapping]] = ..., partition_trees: _Optional[_Iterable[str]] = ..., mutations: _Optional[_Union[MutationTree, _Mapping]] = ..., placements: _Optional[_Iterable[_Union[SamplePlacement, _Mapping]]] = ..., diagnostics: _Optional[_Union[Diagnostics, _Mapping]] = ...) -> None: ...

class CheckRequest(_message.Message):
    __slots__ = ("data", "tree", "engine")
    DATA_FIELD_NUMBER: _ClassVar[int]
    TREE_FIELD_NUMBER: _ClassVar[int]
    ENGINE_FIELD_NUMBER: _ClassVar[int]
    data: Data
    tree: InputFile
    engine: Engine
    def __init__(self, data: _Optional[_Union[Data, _Mapping]] = ..., tree: _Optional[_Union[InputFile, _Mapping]] = ..., engine: _Optional[_Union[Engine, _Mapping]] = ...) -> None: ...

class CheckResponse(_message.Message):
    __slots__ = ("taxa", "sites", "patterns", "partitions", "trees", "all_vector_bytes", "smallest_memory_bytes", "memory_limit_bytes", "threads", "warnings", "provenance")
    TAXA_FIELD_NUMBER: _ClassVar[int]
    SITES_FIELD_NUMBER: _ClassVar[int]
    PATTERNS_FIELD_NUMBER: _ClassVar[int]
    PARTITIONS_FIELD_NUMBER: _ClassVar[int]
    TREES_FIELD_NUMBER: _ClassVar[int]
    ALL_VECTOR_BYTES_FIELD_NUMBER: _ClassVar[int]
    SMALLEST_MEMORY_BYTES_FIELD_NUMBER: _ClassVar[int]
    MEMORY_LIMIT_BYTES_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    PROVENANCE_FIELD_NUMBER: _ClassVar[int]
    taxa: int
    sites: int
    patterns: int
    partitions: _containers.RepeatedCompositeFieldContainer[PartitionSummary]
    trees: int
    all_vector_bytes: int
    smallest_memory_bytes: int
    memory_limit_bytes: int
    threads: int
    warnings: _containers.RepeatedScalarFieldContainer[str]
    provenance: Provenance
    def __init__(self, taxa: _Optional[int] = ..., sites: _Optional[int] = ..., patterns: _Optional[int] = ..., partitions: _Optional[_Iterable[_Union[PartitionSummary, _Mapping]]] = ..., trees: _Optional[int] = ..., all_vector_bytes: _Optional[int] = ..., smallest_memory_bytes: _Optional[int] = ..., memory_limit_bytes: _Optional[int] = ..., threads: _Optional[int] = ..., warnings: _Optional[_Iterable[str]] = ..., provenance: _Optional[_Union[Provenance, _Mapping]] = ...) -> None: ...

class PartitionSummary(_message.Message):
    __slots__ = ("name", "data_type", "model", "sites", "patterns")
    NAME_FIELD_NUMBER: _ClassVar[int]
    DATA_TYPE_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    SITES_FIELD_NUMBER: _ClassVar[int]
    PATTERNS_FIELD_NUMBER: _ClassVar[int]
    name: str
    data_type: DataType
    model: str
    sites: int
    patterns: int
    def __init__(self, name: _Optional[str] = ..., data_type: _Optional[_Union[DataType, str]] = ..., model: _Optional[str] = ..., sites: _Optional[int] = ..., patterns: _Optional[int] = ...) -> None: ...

class SimulateRequest(_message.Message):
    __slots__ = ("taxa", "sites", "model", "seed", "mean_branch_length")
    TAXA_FIELD_NUMBER: _ClassVar[int]
    SITES_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    MEAN_BRANCH_LENGTH_FIELD_NUMBER: _ClassVar[int]
    taxa: int
    sites: int
    model: str
    seed: int
    mean_branch_length: float
    def __init__(self, taxa: _Optional[int] = ..., sites: _Optional[int] = ..., model: _Optional[str] = ..., seed: _Optional[int] = ..., mean_branch_length: _Optional[float] = ...) -> None: ...

class SimulateResponse(_message.Message):
    __slots__ = ("fasta", "newick", "model", "provenance")
    FASTA_FIELD_NUMBER: _ClassVar[int]
    NEWICK_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    PROVENANCE_FIELD_NUMBER: _ClassVar[int]
    fasta: bytes
    newick: str
    model: str
    provenance: Provenance
    def __init__(self, fasta: _Optional[bytes] = ..., newick: _Optional[str] = ..., model: _Optional[str] = ..., provenance: _Optional[_Union[Provenance, _Mapping]] = ...) -> None: ...

class AnalysisRequest(_message.Message):
    __slots__ = ("evaluate", "optimize", "search", "check", "simulate", "consensus", "distances", "infer", "models", "support", "compare", "ancestors", "rates", "genes", "concordance", "add", "draw")
    EVALUATE_FIELD_NUMBER: _ClassVar[int]
    OPTIMIZE_FIELD_NUMBER: _ClassVar[int]
    SEARCH_FIELD_NUMBER: _ClassVar[int]
    CHECK_FIELD_NUMBER: _ClassVar[int]
    SIMULATE_FIELD_NUMBER: _ClassVar[int]
    CONSENSUS_FIELD_NUMBER: _ClassVar[int]
    DISTANCES_FIELD_NUMBER: _ClassVar[int]
    INFER_FIELD_NUMBER: _ClassVar[int]
    MODELS_FIELD_NUMBER: _ClassVar[int]
    SUPPORT_FIELD_NUMBER: _ClassVar[int]
    COMPARE_FIELD_NUMBER: _ClassVar[int]
    ANCESTORS_FIELD_NUMBER: _ClassVar[int]
    RATES_FIELD_NUMBER: _ClassVar[int]
    GENES_FIELD_NUMBER: _ClassVar[int]
    CONCORDANCE_FIELD_NUMBER: _ClassVar[int]
    ADD_FIELD_NUMBER: _ClassVar[int]
    DRAW_FIELD_NUMBER: _ClassVar[int]
    evaluate: EvaluateRequest
    optimize: OptimizeRequest
    search: SearchRequest
    check: CheckRequest
    simulate: SimulateRequest
    consensus: ConsensusRequest
    distances: DistancesRequest
    infer: InferRequest
    models: ChooseModelRequest
    support: MapSupportRequest
    compare: CompareRequest
    ancestors: AncestorsRequest
    rates: RatesRequest
    genes: GenesRequest
    concordance: ConcordanceRequest
    add: AddRequest
    draw: DrawRequest
    def __init__(self, evaluate: _Optional[_Union[EvaluateRequest, _Mapping]] = ..., optimize: _Optional[_Union[OptimizeRequest, _Mapping]] = ..., search: _Optional[_Union[SearchRequest, _Mapping]] = ..., check: _Optional[_Union[CheckRequest, _Mapping]] = ..., simulate: _Optional[_Union[SimulateRequest, _Mapping]] = ..., consensus: _Optional[_Union[ConsensusRequest, _Mapping]] = ..., distances: _Optional[_Union[DistancesRequest, _Mapping]] = ..., infer: _Optional[_Union[InferRequest, _Mapping]] = ..., models: _Optional[_Union[ChooseModelRequest, _Mapping]] = ..., support: _Optional[_Union[MapSupportRequest, _Mapping]] = ..., compare: _Optional[_Union[CompareRequest, _Mapping]] = ..., ancestors: _Optional[_Union[AncestorsRequest, _Mapping]] = ..., rates: _Optional[_Union[RatesRequest, _Mapping]] = ..., genes: _Optional[_Union[GenesRequest, _Mapping]] = ..., concordance: _Optional[_Union[ConcordanceRequest, _Mapping]] = ..., add: _Optional[_Union[AddRequest, _Mapping]] = ..., draw: _Optional[_Union[DrawRequest, _Mapping]] = ...) -> None: ...

class AnalysisResult(_message.Message):
    __slots__ = ("evaluate", "optimize", "search", "check", "simulate", "consensus", "distances", "models", "support", "compare", "ancestors", "rates", "genes", "concordance", "draw")
    EVALUATE_FIELD_NUMBER: _ClassVar[int]
    OPTIMIZE_FIELD_NUMBER: _ClassVar[int]
    SEARCH_FIELD_NUMBER: _ClassVar[int]
    CHECK_FIELD_NUMBER: _ClassVar[int]
    SIMULATE_FIELD_NUMBER: _ClassVar[int]
    CONSENSUS_FIELD_NUMBER: _ClassVar[int]
    DISTANCES_FIELD_NUMBER: _ClassVar[int]
    MODELS_FIELD_NUMBER: _ClassVar[int]
    SUPPORT_FIELD_NUMBER: _ClassVar[int]
    COMPARE_FIELD_NUMBER: _ClassVar[int]
    ANCESTORS_FIELD_NUMBER: _ClassVar[int]
    RATES_FIELD_NUMBER: _ClassVar[int]
    GENES_FIELD_NUMBER: _ClassVar[int]
    CONCORDANCE_FIELD_NUMBER: _ClassVar[int]
    DRAW_FIELD_NUMBER: _ClassVar[int]
    evaluate: EvaluateResponse
    optimize: OptimizeResponse
    search: SearchResult
    check: CheckResponse
    simulate: SimulateResponse
    consensus: ConsensusResponse
    distances: DistancesResponse
    models: ChooseModelResponse
    support: MapSupportResponse
    compare: CompareResponse
    ancestors: AncestorsResponse
    rates: RatesResponse
    genes: GenesResult
    concordance: ConcordanceResponse
    draw: DrawResponse
    def __init__(self, evaluate: _Optional[_Union[EvaluateResponse, _Mapping]] = ..., optimize: _Optional[_Union[OptimizeResponse, _Mapping]] = ..., search: _Optional[_Union[SearchResult, _Mapping]] = ..., check: _Optional[_Union[CheckResponse, _Mapping]] = ..., simulate: _Optional[_Union[SimulateResponse, _Mapping]] = ..., consensus: _Optional[_Union[ConsensusResponse, _Mapping]] = ..., distances: _Optional[_Union[DistancesResponse, _Mapping]] = ..., models: _Optional[_Union[ChooseModelResponse, _Mapping]] = ..., support: _Optional[_Union[MapSupportResponse, _Mapping]] = ..., compare: _Optional[_Union[CompareResponse, _Mapping]] = ..., ancestors: _Optional[_Union[AncestorsResponse, _Mapping]] = ..., rates: _Optional[_Union[RatesResponse, _Mapping]] = ..., genes: _Optional[_Union[GenesResult, _Mapping]] = ..., concordance: _Optional[_Union[ConcordanceResponse, _Mapping]] = ..., draw: _Optional[_Union[DrawResponse, _Mapping]] = ...) -> None: ...

class CompareRequest(_message.Message):
    __slots__ = ("data", "tree", "engine", "branches", "as_given", "replicates", "seed")
    DATA_FIELD_NUMBER: _ClassVar[int]
    TREE_FIELD_NUMBER: _ClassVar[int]
    ENGINE_FIELD_NUMBER: _ClassVar[int]
    BRANCHES_FIELD_NUMBER: _ClassVar[int]
    AS_GIVEN_FIELD_NUMBER: _ClassVar[int]
    REPLICATES_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    data: Data
    tree: InputFile
    engine: Engine
    branches: Branches
    as_given: bool
    replicates: int
    seed: int
    def __init__(self, data: _Optional[_Union[Data, _Mapping]] = ..., tree: _Optional[_Union[InputFile, _Mapping]] = ..., engine: _Optional[_Union[Engine, _Mapping]] = ..., branches: _Optional[_Union[Branches, str]] = ..., as_given: _Optional[bool] = ..., replicates: _Optional[int] = ..., seed: _Optional[int] = ...) -> None: ...

class CompareResponse(_message.Message):
    __slots__ = ("trees", "replicates", "choices", "warnings", "provenance", "usage")
    TREES_FIELD_NUMBER: _ClassVar[int]
    REPLICATES_FIELD_NUMBER: _ClassVar[int]
    CHOICES_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    PROVENANCE_FIELD_NUMBER: _ClassVar[int]
    USAGE_FIELD_NUMBER: _ClassVar[int]
    trees: _containers.RepeatedCompositeFieldContainer[ComparedTree]
    replicates: int
    choices: _containers.RepeatedCompositeFieldContainer[ModelChoice]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    provenance: Provenance
    usage: Usage
    def __init__(self, trees: _Optional[_Iterable[_Union[ComparedTree, _Mapping]]] = ..., replicates: _Optional[int] = ..., choices: _Optional[_Iterable[_Union[ModelChoice, _Mapping]]] = ..., warnings: _Optional[_Iterable[str]] = ..., provenance: _Optional[_Union[Provenance, _Mapping]] = ..., usage: _Optional[_Union[Usage, _Mapping]] = ...) -> None: ...

class ComparedTree(_message.Message):
    __slots__ = ("log_likelihood", "newick", "model", "behind", "standard_error", "proportion", "kh", "sh", "au")
    LOG_LIKELIHOOD_FIELD_NUMBER: _ClassVar[int]
    NEWICK_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    BEHIND_FIELD_NUMBER: _ClassVar[int]
    STANDARD_ERROR_FIELD_NUMBER: _ClassVar[int]
    PROPORTION_FIELD_NUMBER: _ClassVar[int]
    KH_FIELD_NUMBER: _ClassVar[int]
    SH_FIELD_NUMBER: _ClassVar[int]
    AU_FIELD_NUMBER: _ClassVar[int]
    log_likelihood: float
    newick: str
    model: str
    behind: float
    standard_error: float
    proportion: float
    kh: float
    sh: float
    au: float
    def __init__(self, log_likelihood: _Optional[float] = ..., newick: _Optional[str] = ..., model: _Optional[str] = ..., behind: _Optional[float] = ..., standard_error: _Optional[float] = ..., proportion: _Optional[float] = ..., kh: _Optional[float] = ..., sh: _Optional[float] = ..., au: _Optional[float] = ...) -> None: ...

class ConcordanceRequest(_message.Message):
    __slots__ = ("tree", "gene_trees", "data", "quartets", "seed")
    TREE_FIELD_NUMBER: _ClassVar[int]
    GENE_TREES_FIELD_NUMBER: _ClassVar[int]
    DATA_FIELD_NUMBER: _ClassVar[int]
    QUARTETS_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    tree: InputFile
    gene_trees: _containers.RepeatedCompositeFieldContainer[InputFile]
    data: Data
    quartets: int
    seed: int
    def __init__(self, tree: _Optional[_Union[InputFile, _Mapping]] = ..., gene_trees: _Optional[_Iterable[_Union[InputFile, _Mapping]]] = ..., data: _Optional[_Union[Data, _Mapping]] = ..., quartets: _Optional[int] = ..., seed: _Optional[int] = ...) -> None: ...

class ConcordanceResponse(_message.Message):
    __slots__ = ("newick", "branches", "gene_trees", "methods", "warnings", "provenance")
    NEWICK_FIELD_NUMBER: _ClassVar[int]
    BRANCHES_FIELD_NUMBER: _ClassVar[int]
    GENE_TREES_FIELD_NUMBER: _ClassVar[int]
    METHODS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    PROVENANCE_FIELD_NUMBER: _ClassVar[int]
    newick: str
    branches: _containers.RepeatedCompositeFieldContainer[BranchConcordance]
    gene_trees: int
    methods: str
    warnings: _containers.RepeatedScalarFieldContainer[str]
    provenance: Provenance
    def __init__(self, newick: _Optional[str] = ..., branches: _Optional[_Iterable[_Union[BranchConcordance, _Mapping]]] = ..., gene_trees: _Optional[int] = ..., methods: _Optional[str] = ..., warnings: _Optional[_Iterable[str]] = ..., provenance: _Optional[_Union[Provenance, _Mapping]] = ...) -> None: ...

class BranchConcordance(_message.Message):
    __slots__ = ("first_taxon", "last_taxon", "taxa", "label", "length", "genes", "sites")
    FIRST_TAXON_FIELD_NUMBER: _ClassVar[int]
    LAST_TAXON_FIELD_NUMBER: _ClassVar[int]
    TAXA_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    LENGTH_FIELD_NUMBER: _ClassVar[int]
    GENES_FIELD_NUMBER: _ClassVar[int]
    SITES_FIELD_NUMBER: _ClassVar[int]
    first_taxon: str
    last_taxon: str
    taxa: int
    label: str
    length: float
    genes: Factors
    sites: Factors
    def __init__(self, first_taxon: _Optional[str] = ..., last_taxon: _Optional[str] = ..., taxa: _Optional[int] = ..., label: _Optional[str] = ..., length: _Optional[float] = ..., genes: _Optional[_Union[Factors, _Mapping]] = ..., sites: _Optional[_Union[Factors, _Mapping]] = ...) -> None: ...

class Factors(_message.Message):
    __slots__ = ("concordant", "discordant1", "discordant2", "concordant_count", "discordant1_count", "discordant2_count", "decisive")
    CONCORDANT_FIELD_NUMBER: _ClassVar[int]
    DISCORDANT1_FIELD_NUMBER: _ClassVar[int]
    DISCORDANT2_FIELD_NUMBER: _ClassVar[int]
    CONCORDANT_COUNT_FIELD_NUMBER: _ClassVar[int]
    DISCORDANT1_COUNT_FIELD_NUMBER: _ClassVar[int]
    DISCORDANT2_COUNT_FIELD_NUMBER: _ClassVar[int]
    DECISIVE_FIELD_NUMBER: _ClassVar[int]
    concordant: float
    discordant1: float
    discordant2: float
    concordant_count: float
    discordant1_count: float
    discordant2_count: float
    decisive: float
    def __init__(self, concordant: _Optional[float] = ..., discordant1: _Optional[float] = ..., discordant2: _Optional[float] = ..., concordant_count: _Optional[float] = ..., discordant1_count: _Optional[float] = ..., discordant2_count: _Optional[float] = ..., decisive: _Optional[float] = ...) -> None: ...

class DrawRequest(_message.Message):
    __slots__ = ("tree", "format", "layout", "rooting", "keep_root", "ladderize", "cladogram", "align", "support", "min_support", "support_name", "unit", "italics", "metadata", "taxon_column", "names", "color", "strips", "collapse_by", "collapse_clades", "max_tips", "width", "height", "page", "font_size", "dpi", "tree_number", "encoding", "max_branch", "no_names", "title")
    TREE_FIELD_NUMBER: _ClassVar[int]
    FORMAT_FIELD_NUMBER: _ClassVar[int]
    LAYOUT_FIELD_NUMBER: _ClassVar[int]
    ROOTING_FIELD_NUMBER: _ClassVar[int]
    KEEP_ROOT_FIELD_NUMBER: _ClassVar[int]
    LADDERIZE_FIELD_NUMBER: _ClassVar[int]
    CLADOGRAM_FIELD_NUMBER: _ClassVar[int]
    ALIGN_FIELD_NUMBER: _ClassVar[int]
    SUPPORT_FIELD_NUMBER: _ClassVar[int]
    MIN_SUPPORT_FIELD_NUMBER: _ClassVar[int]
    SUPPORT_NAME_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    ITALICS_FIELD_NUMBER: _ClassVar[int]
    METADATA_FIELD_NUMBER: _ClassVar[int]
    TAXON_COLUMN_FIELD_NUMBER: _ClassVar[int]
    NAMES_FIELD_NUMBER: _ClassVar[int]
    COLOR_FIELD_NUMBER: _ClassVar[int]
    STRIPS_FIELD_NUMBER: _ClassVar[int]
    COLLAPSE_BY_FIELD_NUMBER: _ClassVar[int]
    COLLAPSE_CLADES_FIELD_NUMBER: _ClassVar[int]
    MAX_TIPS_FIELD_NUMBER: _ClassVar[int]
    WIDTH_FIELD_NUMBER: _ClassVar[int]
    HEIGHT_FIELD_NUMBER: _ClassVar[int]
    PAGE_FIELD_NUMBER: _ClassVar[int]
    FONT_SIZE_FIELD_NUMBER: _ClassVar[int]
    DPI_FIELD_NUMBER: _ClassVar[int]
    TREE_NUMBER_FIELD_NUMBER: _ClassVar[int]
    ENCODING_FIELD_NUMBER: _ClassVar[int]
    MAX_BRANCH_FIELD_NUMBER: _ClassVar[int]
    NO_NAMES_FIELD_NUMBER: _ClassVar[int]
    TITLE_FIELD_NUMBER: _ClassVar[int]
    tree: InputFile
    format: FigureFormat
    layout: FigureLayout
    rooting: Rooting
    keep_root: bool
    ladderize: Ladderize
    cladogram: bool
    align: bool
    support: SupportStyle
    min_support: str
    support_name: str
    unit: str
    italics: Italics
    metadata: InputFile
    taxon_column: str
    names: str
    color: str
    strips: _containers.RepeatedScalarFieldContainer[str]
    collapse_by: str
    collapse_clades: _containers.RepeatedScalarFieldContainer[str]
    max_tips: int
    width: str
    height: str
    page: Paper
    font_size: float
    dpi: int
    tree_number: int
    encoding: str
    max_branch: float
    no_names: bool
    title: str
    def __init__(self, tree: _Optional[_Union[InputFile, _Mapping]] = ..., format: _Optional[_Union[FigureFormat, str]] = ..., layout: _Optional[_Union[FigureLayout, str]] = ..., rooting: _Optional[_Union[Rooting, _Mapping]] = ..., keep_root: _Optional[bool] = ..., ladderize: _Optional[_Union[Ladderize, str]] = ..., cladogram: _Optional[bool] = ..., align: _Optional[bool] = ..., support: _Optional[_Union[SupportStyle, str]] = ..., min_support: _Optional[str] = ..., support_name: _Optional[str] = ..., unit: _Optional[str] = ..., italics: _Optional[_Union[Italics, str]] = ..., metadata: _Optional[_Union[InputFile, _Mapping]] = ..., taxon_column: _Optional[str] = ..., names: _Optional[str] = ..., color: _Optional[str] = ..., strips: _Optional[_Iterable[str]] = ..., collapse_by: _Optional[str] = ..., collapse_clades: _Optional[_Iterable[str]] = ..., max_tips: _Optional[int] = ..., width: _Optional[str] = ..., height: _Optional[str] = ..., page: _Optional[_Union[Paper, str]] = ..., font_size: _Optional[float] = ..., dpi: _Optional[int] = ..., tree_number: _Optional[int] = ..., encoding: _Optional[str] = ..., max_branch: _Optional[float] = ..., no_names: _Optional[bool] = ..., title: _Optional[str] = ...) -> None: ...

class DrawResponse(_message.Message):
    __slots__ = ("svg", "pdf", "png", "caption", "width_mm", "height_mm", "tips", "warnings", "provenance")
    SVG_FIELD_NUMBER: _ClassVar[int]
    PDF_FIELD_NUMBER: _ClassVar[int]
    PNG_FIELD_NUMBER: _ClassVar[int]
    CAPTION_FIELD_NUMBER: _ClassVar[int]
    WIDTH_MM_FIELD_NUMBER: _ClassVar[int]
    HEIGHT_MM_FIELD_NUMBER: _ClassVar[int]
    TIPS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    PROVENANCE_FIELD_NUMBER: _ClassVar[int]
    svg: str
    pdf: bytes
    png: bytes
    caption: str
    width_mm: float
    height_mm: float
    tips: int
    warnings: _containers.RepeatedScalarFieldContainer[str]
    provenance: Provenance
    def __init__(self, svg: _Optional[str] = ..., pdf: _Optional[bytes] = ..., png: _Optional[bytes] = ..., caption: _Optional[str] = ..., width_mm: _Optional[float] = ..., height_mm: _Optional[float] = ..., tips: _Optional[int] = ..., warnings: _Optional[_Iterable[str]] = ..., provenance: _Optional[_Union[Provenance, _Mapping]] = ...) -> None: ...

class MutationTree(_message.Message):
    __slots__ = ("nexus", "branches", "site_rates")
    NEXUS_FIELD_NUMBER: _ClassVar[int]
    BRANCHES_FIELD_NUMBER: _ClassVar[int]
    SITE_RATES_FIELD_NUMBER: _ClassVar[int]
    nexus: str
    branches: _containers.RepeatedCompositeFieldContainer[BranchMutations]
    site_rates: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, nexus: _Optional[str] = ..., branches: _Optional[_Iterable[_Union[BranchMutations, _Mapping]]] = ..., site_rates: _Optional[_Iterable[float]] = ...) -> None: ...

class BranchMutations(_message.Message):
    __slots__ = ("node", "parent", "mutations")
    NODE_FIELD_NUMBER: _ClassVar[int]
    PARENT_FIELD_NUMBER: _ClassVar[int]
    MUTATIONS_FIELD_NUMBER: _ClassVar[int]
    node: str
    parent: str
    mutations: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, node: _Optional[str] = ..., parent: _Optional[str] = ..., mutations: _Optional[_Iterable[str]] = ...) -> None: ...

class SamplePlacement(_message.Message):
    __slots__ = ("sample", "parent", "length", "nearest", "distance", "confidence")
    SAMPLE_FIELD_NUMBER: _ClassVar[int]
    PARENT_FIELD_NUMBER: _ClassVar[int]
    LENGTH_FIELD_NUMBER: _ClassVar[int]
    NEAREST_FIELD_NUMBER: _ClassVar[int]
    DISTANCE_FIELD_NUMBER: _ClassVar[int]
    CONFIDENCE_FIELD_NUMBER: _ClassVar[int]
    sample: str
    parent: str
    length: float
    nearest: str
    distance: float
    confidence: float
    def __init__(self, sample: _Optional[str] = ..., parent: _Optional[str] = ..., length: _Optional[float] = ..., nearest: _Optional[str] = ..., distance: _Optional[float] = ..., confidence: _Optional[float] = ...) -> None: ...

class GetInfoRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class Info(_message.Message):
    __slots__ = ("version", "backends", "limits", "user", "administrator", "running", "queued", "workers")
    VERSION_FIELD_NUMBER: _ClassVar[int]
    BACKENDS_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    USER_FIELD_NUMBER: _ClassVar[int]
    ADMINISTRATOR_FIELD_NUMBER: _ClassVar[int]
    RUNNING_FIELD_NUMBER: _ClassVar[int]
    QUEUED_FIELD_NUMBER: _ClassVar[int]
    WORKERS_FIELD_NUMBER: _ClassVar[int]
    version: str
    backends: _containers.RepeatedScalarFieldContainer[Backend]
    limits: Limits
    user: str
    administrator: bool
    running: int
    queued: int
    workers: _containers.RepeatedCompositeFieldContainer[Worker]
    def __init__(self, version: _Optional[str] = ..., backends: _Optional[_Iterable[_Union[Backend, str]]] = ..., limits: _Optional[_Union[Limits, _Mapping]] = ..., user: _Optional[str] = ..., administrator: _Optional[bool] = ..., running: _Optional[int] = ..., queued: _Optional[int] = ..., workers: _Optional[_Iterable[_Union[Worker, _Mapping]]] = ...) -> None: ...

class Worker(_message.Message):
    __slots__ = ("id", "name", "version", "threads", "units", "busy_seconds", "units_per_second", "busy")
    ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    UNITS_FIELD_NUMBER: _ClassVar[int]
    BUSY_SECONDS_FIELD_NUMBER: _ClassVar[int]
    UNITS_PER_SECOND_FIELD_NUMBER: _ClassVar[int]
    BUSY_FIELD_NUMBER: _ClassVar[int]
    id: str
    name: str
    version: str
    threads: int
    units: int
    busy_seconds: float
    units_per_second: float
    busy: bool
    def __init__(self, id: _Optional[str] = ..., name: _Optional[str] = ..., version: _Optional[str] = ..., threads: _Optional[int] = ..., units: _Optional[int] = ..., busy_seconds: _Optional[float] = ..., units_per_second: _Optional[float] = ..., busy: _Optional[bool] = ...) -> None: ...

class Limits(_message.Message):
    __slots__ = ("threads", "memory_bytes", "upload_bytes", "message_bytes", "taxa", "sites", "jobs_per_user", "storage_bytes_per_user", "expire_days")
    THREADS_FIELD_NUMBER: _ClassVar[int]
    MEMORY_BYTES_FIELD_NUMBER: _ClassVar[int]
    UPLOAD_BYTES_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_BYTES_FIELD_NUMBER: _ClassVar[int]
    TAXA_FIELD_NUMBER: _ClassVar[int]
    SITES_FIELD_NUMBER: _ClassVar[int]
    JOBS_PER_USER_FIELD_NUMBER: _ClassVar[int]
    STORAGE_BYTES_PER_USER_FIELD_NUMBER: _ClassVar[int]
    EXPIRE_DAYS_FIELD_NUMBER: _ClassVar[int]
    threads: int
    memory_bytes: int
    upload_bytes: int
    message_bytes: int
    taxa: int
    sites: int
    jobs_per_user: int
    storage_bytes_per_user: int
    expire_days: float
    def __init__(self, threads: _Optional[int] = ..., memory_bytes: _Optional[int] = ..., upload_bytes: _Optional[int] = ..., message_bytes: _Optional[int] = ..., taxa: _Optional[int] = ..., sites: _Optional[int] = ..., jobs_per_user: _Optional[int] = ..., storage_bytes_per_user: _Optional[int] = ..., expire_days: _Optional[float] = ...) -> None: ...

class GetUsageRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class GetUsageResponse(_message.Message):
    __slots__ = ("users",)
    USERS_FIELD_NUMBER: _ClassVar[int]
    users: _containers.RepeatedCompositeFieldContainer[UserUsage]
    def __init__(self, users: _Optional[_Iterable[_Union[UserUsage, _Mapping]]] = ...) -> None: ...

class UserUsage(_message.Message):
    __slots__ = ("user", "jobs", "unfinished_jobs", "job_bytes", "job_seconds", "alignments", "alignment_bytes", "unused_alignment_bytes", "limit_bytes")
    USER_FIELD_NUMBER: _ClassVar[int]
    JOBS_FIELD_NUMBER: _ClassVar[int]
    UNFINISHED_JOBS_FIELD_NUMBER: _ClassVar[int]
    JOB_BYTES_FIELD_NUMBER: _ClassVar[int]
    JOB_SECONDS_FIELD_NUMBER: _ClassVar[int]
    ALIGNMENTS_FIELD_NUMBER: _ClassVar[int]
    ALIGNMENT_BYTES_FIELD_NUMBER: _ClassVar[int]
    UNUSED_ALIGNMENT_BYTES_FIELD_NUMBER: _ClassVar[int]
    LIMIT_BYTES_FIELD_NUMBER: _ClassVar[int]
    user: str
    jobs: int
    unfinished_jobs: int
    job_bytes: int
    job_seconds: float
    alignments: int
    alignment_bytes: int
    unused_alignment_bytes: int
    limit_bytes: int
    def __init__(self, user: _Optional[str] = ..., jobs: _Optional[int] = ..., unfinished_jobs: _Optional[int] = ..., job_bytes: _Optional[int] = ..., job_seconds: _Optional[float] = ..., alignments: _Optional[int] = ..., alignment_bytes: _Optional[int] = ..., unused_alignment_bytes: _Optional[int] = ..., limit_bytes: _Optional[int] = ...) -> None: ...

class InputFile(_message.Message):
    __slots__ = ("name", "content", "text", "alignment_id")
    NAME_FIELD_NUMBER: _ClassVar[int]
    CONTENT_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    ALIGNMENT_ID_FIELD_NUMBER: _ClassVar[int]
    name: str
    content: bytes
    text: str
    alignment_id: str
    def __init__(self, name: _Optional[str] = ..., content: _Optional[bytes] = ..., text: _Optional[str] = ..., alignment_id: _Optional[str] = ...) -> None: ...

class Data(_message.Message):
    __slots__ = ("alignments", "partitions", "model", "data_type", "phylip_names", "phylip_layout", "encoding", "criterion", "drop_constant", "genetic_code", "model_definitions", "pmsf", "guide_tree", "site_frequencies", "merge", "reference", "mask")
    ALIGNMENTS_FIELD_NUMBER: _ClassVar[int]
    PARTITIONS_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    DATA_TYPE_FIELD_NUMBER: _ClassVar[int]
    PHYLIP_NAMES_FIELD_NUMBER: _ClassVar[int]
    PHYLIP_LAYOUT_FIELD_NUMBER: _ClassVar[int]
    ENCODING_FIELD_NUMBER: _ClassVar[int]
    CRITERION_FIELD_NUMBER: _ClassVar[int]
    DROP_CONSTANT_FIELD_NUMBER: _ClassVar[int]
    GENETIC_CODE_FIELD_NUMBER: _ClassVar[int]
    MODEL_DEFINITIONS_FIELD_NUMBER: _ClassVar[int]
    PMSF_FIELD_NUMBER: _ClassVar[int]
    GUIDE_TREE_FIELD_NUMBER: _ClassVar[int]
    SITE_FREQUENCIES_FIELD_NUMBER: _ClassVar[int]
    MERGE_FIELD_NUMBER: _ClassVar[int]
    REFERENCE_FIELD_NUMBER: _ClassVar[int]
    MASK_FIELD_NUMBER: _ClassVar[int]
    alignments: _containers.RepeatedCompositeFieldContainer[InputFile]
    partitions: InputFile
    model: str
    data_type: DataType
    phylip_names: PhylipNames
    phylip_layout: PhylipLayout
    encoding: str
    criterion: Criterion
    drop_constant: bool
    genetic_code: int
    model_definitions: InputFile
    pmsf: bool
    guide_tree: InputFile
    site_frequencies: InputFile
    merge: bool
    reference: InputFile
    mask: InputFile
    def __init__(self, alignments: _Optional[_Iterable[_Union[InputFile, _Mapping]]] = ..., partitions: _Optional[_Union[InputFile, _Mapping]] = ..., model: _Optional[str] = ..., data_type: _Optional[_Union[DataType, str]] = ..., phylip_names: _Optional[_Union[PhylipNames, str]] = ..., phylip_layout: _Optional[_Union[PhylipLayout, str]] = ..., encoding: _Optional[str] = ..., criterion: _Optional[_Union[Criterion, str]] = ..., drop_constant: _Optional[bool] = ..., genetic_code: _Optional[int] = ..., model_definitions: _Optional[_Union[InputFile, _Mapping]] = ..., pmsf: _Optional[bool] = ..., guide_tree: _Optional[_Union[InputFile, _Mapping]] = ..., site_frequencies: _Optional[_Union[InputFile, _Mapping]] = ..., merge: _Optional[bool] = ..., reference: _Optional[_Union[InputFile, _Mapping]] = ..., mask: _Optional[_Union[InputFile, _Mapping]] = ...) -> None: ...

class Rooting(_message.Message):
    __slots__ = ("outgroup", "midpoint")
    OUTGROUP_FIELD_NUMBER: _ClassVar[int]
    MIDPOINT_FIELD_NUMBER: _ClassVar[int]
    outgroup: _containers.RepeatedScalarFieldContainer[str]
    midpoint: bool
    def __init__(self, outgroup: _Optional[_Iterable[str]] = ..., midpoint: _Optional[bool] = ...) -> None: ...

class Engine(_message.Message):
    __slots__ = ("backend", "subtree_equality", "threads", "memory", "device_memory", "replacement", "eviction")
    BACKEND_FIELD_NUMBER: _ClassVar[int]
    SUBTREE_EQUALITY_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    MEMORY_FIELD_NUMBER: _ClassVar[int]
    DEVICE_MEMORY_FIELD_NUMBER: _ClassVar[int]
    REPLACEMENT_FIELD_NUMBER: _ClassVar[int]
    EVICTION_FIELD_NUMBER: _ClassVar[int]
    backend: Backend
    subtree_equality: SubtreeEquality
    threads: int
    memory: str
    device_memory: str
    replacement: Replacement
    eviction: Eviction
    def __init__(self, backend: _Optional[_Union[Backend, str]] = ..., subtree_equality: _Optional[_Union[SubtreeEquality, str]] = ..., threads: _Optional[int] = ..., memory: _Optional[str] = ..., device_memory: _Optional[str] = ..., replacement: _Optional[_Union[Replacement, str]] = ..., eviction: _Optional[_Union[Eviction, str]] = ...) -> None: ...

class Job(_message.Message):
    __slots__ = ("id", "name", "owner", "kind", "state", "create_time", "start_time", "end_time", "progress", "best", "scores", "result", "error", "error_code", "warnings")
    ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    OWNER_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    CREATE_TIME_FIELD_NUMBER: _ClassVar[int]
    START_TIME_FIELD_NUMBER: _ClassVar[int]
    END_TIME_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    BEST_FIELD_NUMBER: _ClassVar[int]
    SCORES_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    ERROR_CODE_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    id: str
    name: str
    owner: str
    kind: str
    state: JobState
    create_time: _timestamp_pb2.Timestamp
    start_time: _timestamp_pb2.Timestamp
    end_time: _timestamp_pb2.Timestamp
    progress: Progress
    best: ScoredTree
    scores: _containers.RepeatedCompositeFieldContainer[ScorePoint]
    result: AnalysisResult
    error: str
    error_code: int
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, id: _Optional[str] = ..., name: _Optional[str] = ..., owner: _Optional[str] = ..., kind: _Optional[str] = ..., state: _Optional[_Union[JobState, str]] = ..., create_time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., start_time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., end_time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., progress: _Optional[_Union[Progress, _Mapping]] = ..., best: _Optional[_Union[ScoredTree, _Mapping]] = ..., scores: _Optional[_Iterable[_Union[ScorePoint, _Mapping]]] = ..., result: _Optional[_Union[AnalysisResult, _Mapping]] = ..., error: _Optional[str] = ..., error_code: _Optional[int] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class ScorePoint(_message.Message):
    __slots__ = ("seconds", "log_likelihood")
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    LOG_LIKELIHOOD_FIELD_NUMBER: _ClassVar[int]
    seconds: float
    log_likelihood: float
    def __init__(self, seconds: _Optional[float] = ..., log_likelihood: _Optional[float] = ...) -> None: ...

class SubmitJobRequest(_message.Message):
    __slots__ = ("analysis", "name", "request_id")
    ANALYSIS_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    analysis: AnalysisRequest
    name: str
    request_id: str
    def __init__(self, analysis: _Optional[_Union[AnalysisRequest, _Mapping]] = ..., name: _Optional[str] = ..., request_id: _Optional[str] = ...) -> None: ...

class GetJobRequest(_message.Message):
    __slots__ = ("id",)
    ID_FIELD_NUMBER: _ClassVar[int]
    id: str
    def __init__(self, id: _Optional[str] = ...) -> None: ...

class ListJobsRequest(_message.Message):
    __slots__ = ("page_size", "page_token")
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    def __init__(self, page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListJobsResponse(_message.Message):
    __slots__ = ("jobs", "next_page_token")
    JOBS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    jobs: _containers.RepeatedCompositeFieldContainer[Job]
    next_page_token: str
    def __init__(self, jobs: _Optional[_Iterable[_Union[Job, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class WatchJobRequest(_message.Message):
    __slots__ = ("id",)
    ID_FIELD_NUMBER: _ClassVar[int]
    id: str
    def __init__(self, id: _Optional[str] = ...) -> None: ...

class CancelJobRequest(_message.Message):
    __slots__ = ("id",)
    ID_FIELD_NUMBER: _ClassVar[int]
    id: str
    def __init__(self, id: _Optional[str] = ...) -> None: ...

class DeleteJobRequest(_message.Message):
    __slots__ = ("id",)
    ID_FIELD_NUMBER: _ClassVar[int]
    id: str
    def __init__(self, id: _Optional[str] = ...) -> None: ...

class DeleteJobResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ChooseModelRequest(_message.Message):
    __slots__ = ("data", "tree", "engine", "seed")
    DATA_FIELD_NUMBER: _ClassVar[int]
    TREE_FIELD_NUMBER: _ClassVar[int]
    ENGINE_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    data: Data
    tree: InputFile
    engine: Engine
    seed: int
    def __init__(self, data: _Optional[_Union[Data, _Mapping]] = ..., tree: _Optional[_Union[InputFile, _Mapping]] = ..., engine: _Optional[_Union[Engine, _Mapping]] = ..., seed: _Optional[int] = ...) -> None: ...

class ChooseModelResponse(_message.Message):
    __slots__ = ("model", "choices", "warnings", "provenance", "usage", "scheme")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    CHOICES_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    PROVENANCE_FIELD_NUMBER: _ClassVar[int]
    USAGE_FIELD_NUMBER: _ClassVar[int]
    SCHEME_FIELD_NUMBER: _ClassVar[int]
    model: str
    choices: _containers.RepeatedCompositeFieldContainer[ModelChoice]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    provenance: Provenance
    usage: Usage
    scheme: _containers.RepeatedCompositeFieldContainer[Subset]
    def __init__(self, model: _Optional[str] = ..., choices: _Optional[_Iterable[_Union[ModelChoice, _Mapping]]] = ..., warnings: _Optional[_Iterable[str]] = ..., provenance: _Optional[_Union[Provenance, _Mapping]] = ..., usage: _Optional[_Union[Usage, _Mapping]] = ..., scheme: _Optional[_Iterable[_Union[Subset, _Mapping]]] = ...) -> None: ...

class Subset(_message.Message):
    __slots__ = ("name", "members", "parameters", "sites")
    NAME_FIELD_NUMBER: _ClassVar[int]
    MEMBERS_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    SITES_FIELD_NUMBER: _ClassVar[int]
    name: str
    members: _containers.RepeatedScalarFieldContainer[str]
    parameters: int
    sites: int
    def __init__(self, name: _Optional[str] = ..., members: _Optional[_Iterable[str]] = ..., parameters: _Optional[int] = ..., sites: _Optional[int] = ...) -> None: ...

class MixtureFit(_message.Message):
    __slots__ = ("guide", "site_frequencies")
    GUIDE_FIELD_NUMBER: _ClassVar[int]
    SITE_FREQUENCIES_FIELD_NUMBER: _ClassVar[int]
    guide: ScoredTree
    site_frequencies: str
    def __init__(self, guide: _Optional[_Union[ScoredTree, _Mapping]] = ..., site_frequencies: _Optional[str] = ...) -> None: ...

class ModelChoice(_message.Message):
    __slots__ = ("partition", "criterion", "candidates")
    PARTITION_FIELD_NUMBER: _ClassVar[int]
    CRITERION_FIELD_NUMBER: _ClassVar[int]
    CANDIDATES_FIELD_NUMBER: _ClassVar[int]
    partition: str
    criterion: Criterion
    candidates: _containers.RepeatedCompositeFieldContainer[ModelCandidate]
    def __init__(self, partition: _Optional[str] = ..., criterion: _Optional[_Union[Criterion, str]] = ..., candidates: _Optional[_Iterable[_Union[ModelCandidate, _Mapping]]] = ...) -> None: ...

class ModelCandidate(_message.Message):
    __slots__ = ("model", "log_likelihood", "parameters", "bic", "aic", "aicc", "weight", "screened")
    MODEL_FIELD_NUMBER: _ClassVar[int]
    LOG_LIKELIHOOD_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    BIC_FIELD_NUMBER: _ClassVar[int]
    AIC_FIELD_NUMBER: _ClassVar[int]
    AICC_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    SCREENED_FIELD_NUMBER: _ClassVar[int]
    model: str
    log_likelihood: float
    parameters: int
    bic: float
    aic: float
    aicc: float
    weight: float
    screened: bool
    def __init__(self, model: _Optional[str] = ..., log_likelihood: _Optional[float] = ..., parameters: _Optional[int] = ..., bic: _Optional[float] = ..., aic: _Optional[float] = ..., aicc: _Optional[float] = ..., weight: _Optional[float] = ..., screened: _Optional[bool] = ...) -> None: ...

class AncestorsRequest(_message.Message):
    __slots__ = ("data", "tree", "engine", "branches", "as_given", "rooting")
    DATA_FIELD_NUMBER: _ClassVar[int]
    TREE_FIELD_NUMBER: _ClassVar[int]
    ENGINE_FIELD_NUMBER: _ClassVar[int]
    BRANCHES_FIELD_NUMBER: _ClassVar[int]
    AS_GIVEN_FIELD_NUMBER: _ClassVar[int]
    ROOTING_FIELD_NUMBER: _ClassVar[int]
    data: Data
    tree: InputFile
    engine: Engine
    branches: Branches
    as_given: bool
    rooting: Rooting
    def __init__(self, data: _Optional[_Union[Data, _Mapping]] = ..., tree: _Optional[_Union[InputFile, _Mapping]] = ..., engine: _Optional[_Union[Engine, _Mapping]] = ..., branches: _Optional[_Union[Branches, str]] = ..., as_given: _Optional[bool] = ..., rooting: _Optional[_Union[Rooting, _Mapping]] = ...) -> None: ...

class AncestorsResponse(_message.Message):
    __slots__ = ("log_likelihood", "newick", "model", "states", "ancestors", "choices", "warnings", "provenance", "usage", "codons")
    LOG_LIKELIHOOD_FIELD_NUMBER: _ClassVar[int]
    NEWICK_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    STATES_FIELD_NUMBER: _ClassVar[int]
    ANCESTORS_FIELD_NUMBER: _ClassVar[int]
    CHOICES_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    PROVENANCE_FIELD_NUMBER: _ClassVar[int]
    USAGE_FIELD_NUMBER: _ClassVar[int]
    CODONS_FIELD_NUMBER: _ClassVar[int]
    log_likelihood: float
    newick: str
    model: str
    states: str
    ancestors: _containers.RepeatedCompositeFieldContainer[Ancestor]
    choices: _containers.RepeatedCompositeFieldContainer[ModelChoice]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    provenance: Provenance
    usage: Usage
    codons: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, log_likelihood: _Optional[float] = ..., newick: _Optional[str] = ..., model: _Optional[str] = ..., states: _Optional[str] = ..., ancestors: _Optional[_Iterable[_Union[Ancestor, _Mapping]]] = ..., choices: _Optional[_Iterable[_Union[ModelChoice, _Mapping]]] = ..., warnings: _Optional[_Iterable[str]] = ..., provenance: _Optional[_Union[Provenance, _Mapping]] = ..., usage: _Optional[_Union[Usage, _Mapping]] = ..., codons: _Optional[_Iterable[str]] = ...) -> None: ...

class Ancestor(_message.Message):
    __slots__ = ("name", "sequence", "probabilities")
    NAME_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    PROBABILITIES_FIELD_NUMBER: _ClassVar[int]
    name: str
    sequence: str
    probabilities: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, name: _Optional[str] = ..., sequence: _Optional[str] = ..., probabilities: _Optional[_Iterable[float]] = ...) -> None: ...

class RatesRequest(_message.Message):
    __slots__ = ("data", "tree", "engine", "branches", "as_given")
    DATA_FIELD_NUMBER: _ClassVar[int]
    TREE_FIELD_NUMBER: _ClassVar[int]
    ENGINE_FIELD_NUMBER: _ClassVar[int]
    BRANCHES_FIELD_NUMBER: _ClassVar[int]
    AS_GIVEN_FIELD_NUMBER: _ClassVar[int]
    data: Data
    tree: InputFile
    engine: Engine
    branches: Branches
    as_given: bool
    def __init__(self, data: _Optional[_Union[Data, _Mapping]] = ..., tree: _Optional[_Union[InputFile, _Mapping]] = ..., engine: _Optional[_Union[Engine, _Mapping]] = ..., branches: _Optional[_Union[Branches, str]] = ..., as_given: _Optional[bool] = ...) -> None: ...

class RatesResponse(_message.Message):
    __slots__ = ("log_likelihood", "newick", "model", "sites", "choices", "warnings", "provenance", "usage")
    LOG_LIKELIHOOD_FIELD_NUMBER: _ClassVar[int]
    NEWICK_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    SITES_FIELD_NUMBER: _ClassVar[int]
    CHOICES_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    PROVENANCE_FIELD_NUMBER: _ClassVar[int]
    USAGE_FIELD_NUMBER: _ClassVar[int]
    log_likelihood: float
    newick: str
    model: str
    sites: _containers.RepeatedCompositeFieldContainer[SiteRate]
    choices: _containers.RepeatedCompositeFieldContainer[ModelChoice]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    provenance: Provenance
    usage: Usage
    def __init__(self, log_likelihood: _Optional[float] = ..., newick: _Optional[str] = ..., model: _Optional[str] = ..., sites: _Optional[_Iterable[_Union[SiteRate, _Mapping]]] = ..., choices: _Optional[_Iterable[_Union[ModelChoice, _Mapping]]] = ..., warnings: _Optional[_Iterable[str]] = ..., provenance: _Optional[_Union[Provenance, _Mapping]] = ..., usage: _Optional[_Union[Usage, _Mapping]] = ...) -> None: ...

class SiteRate(_message.Message):
    __slots__ = ("site", "rate", "category", "category_rate")
    SITE_FIELD_NUMBER: _ClassVar[int]
    RATE_FIELD_NUMBER: _ClassVar[int]
    CATEGORY_FIELD_NUMBER: _ClassVar[int]
    CATEGORY_RATE_FIELD_NUMBER: _ClassVar[int]
    site: int
    rate: float
    category: int
    category_rate: float
    def __init__(self, site: _Optional[int] = ..., rate: _Optional[float] = ..., category: _Optional[int] = ..., category_rate: _Optional[float] = ...) -> None: ...

class Provenance(_message.Message):
    __slots__ = ("version", "seed", "model", "backend", "input_hash", "taxa", "sites")
    VERSION_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    BACKEND_FIELD_NUMBER: _ClassVar[int]
    INPUT_HASH_FIELD_NUMBER: _ClassVar[int]
    TAXA_FIELD_NUMBER: _ClassVar[int]
    SITES_FIELD_NUMBER: _ClassVar[int]
    version: str
    seed: int
    model: str
    backend: str
    input_hash: str
    taxa: int
    sites: int
    def __init__(self, version: _Optional[str] = ..., seed: _Optional[int] = ..., model: _Optional[str] = ..., backend: _Optional[str] = ..., input_hash: _Optional[str] = ..., taxa: _Optional[int] = ..., sites: _Optional[int] = ...) -> None: ...

class Usage(_message.Message):
    __slots__ = ("seconds", "threads", "backend_note", "all_vector_bytes", "memory_limit_bytes", "device", "ram", "disk", "kernel_launches")
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    BACKEND_NOTE_FIELD_NUMBER: _ClassVar[int]
    ALL_VECTOR_BYTES_FIELD_NUMBER: _ClassVar[int]
    MEMORY_LIMIT_BYTES_FIELD_NUMBER: _ClassVar[int]
    DEVICE_FIELD_NUMBER: _ClassVar[int]
    RAM_FIELD_NUMBER: _ClassVar[int]
    DISK_FIELD_NUMBER: _ClassVar[int]
    KERNEL_LAUNCHES_FIELD_NUMBER: _ClassVar[int]
    seconds: float
    threads: int
    backend_note: str
    all_vector_bytes: int
    memory_limit_bytes: int
    device: TierUsage
    ram: TierUsage
    disk: TierUsage
    kernel_launches: int
    def __init__(self, seconds: _Optional[float] = ..., threads: _Optional[int] = ..., backend_note: _Optional[str] = ..., all_vector_bytes: _Optional[int] = ..., memory_limit_bytes: _Optional[int] = ..., device: _Optional[_Union[TierUsage, _Mapping]] = ..., ram: _Optional[_Union[TierUsage, _Mapping]] = ..., disk: _Optional[_Union[TierUsage, _Mapping]] = ..., kernel_launches: _Optional[int] = ...) -> None: ...

class TierUsage(_message.Message):
    __slots__ = ("hits", "misses", "reads", "reads_skipped", "writes", "recomputations", "bytes_read", "bytes_written", "peak_bytes")
    HITS_FIELD_NUMBER: _ClassVar[int]
    MISSES_FIELD_NUMBER: _ClassVar[int]
    READS_FIELD_NUMBER: _ClassVar[int]
    READS_SKIPPED_FIELD_NUMBER: _ClassVar[int]
    WRITES_FIELD_NUMBER: _ClassVar[int]
    RECOMPUTATIONS_FIELD_NUMBER: _ClassVar[int]
    BYTES_READ_FIELD_NUMBER: _ClassVar[int]
    BYTES_WRITTEN_FIELD_NUMBER: _ClassVar[int]
    PEAK_BYTES_FIELD_NUMBER: _ClassVar[int]
    hits: int
    misses: int
    reads: int
    reads_skipped: int
    writes: int
    recomputations: int
    bytes_read: int
    bytes_written: int
    peak_bytes: int
    def __init__(self, hits: _Optional[int] = ..., misses: _Optional[int] = ..., reads: _Optional[int] = ..., reads_skipped: _Optional[int] = ..., writes: _Optional[int] = ..., recomputations: _Optional[int] = ..., bytes_read: _Optional[int] = ..., bytes_written: _Optional[int] = ..., peak_bytes: _Optional[int] = ...) -> None: ...

class ScoredTree(_message.Message):
    __slots__ = ("log_likelihood", "newick", "model")
    LOG_LIKELIHOOD_FIELD_NUMBER: _ClassVar[int]
    NEWICK_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    log_likelihood: float
    newick: str
    model: str
    def __init__(self, log_likelihood: _Optional[float] = ..., newick: _Optional[str] = ..., model: _Optional[str] = ...) -> None: ...

class Progress(_message.Message):
    __slots__ = ("phase", "start", "round", "log_likelihood", "seconds", "better", "total", "stage", "stages", "model", "seconds_left")
    PHASE_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    ROUND_FIELD_NUMBER: _ClassVar[int]
    LOG_LIKELIHOOD_FIELD_NUMBER: _ClassVar[int]
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    BETTER_FIELD_NUMBER: _ClassVar[int]
    TOTAL_FIELD_NUMBER: _ClassVar[int]
    STAGE_FIELD_NUMBER: _ClassVar[int]
    STAGES_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    SECONDS_LEFT_FIELD_NUMBER: _ClassVar[int]
    phase: str
    start: int
    round: int
    log_likelihood: float
    seconds: float
    better: ScoredTree
    total: int
    stage: int
    stages: int
    model: str
    seconds_left: float
    def __init__(self, phase: _Optional[str] = ..., start: _Optional[int] = ..., round: _Optional[int] = ..., log_likelihood: _Optional[float] = ..., seconds: _Optional[float] = ..., better: _Optional[_Union[ScoredTree, _Mapping]] = ..., total: _Optional[int] = ..., stage: _Optional[int] = ..., stages: _Optional[int] = ..., model: _Optional[str] = ..., seconds_left: _Optional[float] = ...) -> None: ...

class Diagnostics(_message.Message):
    __slots__ = ("partitions", "sequences", "composition_failures", "tree_length", "inner_length", "inner_branches", "near_zero_branches", "parameters", "aic", "aicc", "bic", "findings", "near_zero_length")
    PARTITIONS_FIELD_NUMBER: _ClassVar[int]
    SEQUENCES_FIELD_NUMBER: _ClassVar[int]
    COMPOSITION_FAILURES_FIELD_NUMBER: _ClassVar[int]
    TREE_LENGTH_FIELD_NUMBER: _ClassVar[int]
    INNER_LENGTH_FIELD_NUMBER: _ClassVar[int]
    INNER_BRANCHES_FIELD_NUMBER: _ClassVar[int]
    NEAR_ZERO_BRANCHES_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    AIC_FIELD_NUMBER: _ClassVar[int]
    AICC_FIELD_NUMBER: _ClassVar[int]
    BIC_FIELD_NUMBER: _ClassVar[int]
    FINDINGS_FIELD_NUMBER: _ClassVar[int]
    NEAR_ZERO_LENGTH_FIELD_NUMBER: _ClassVar[int]
    partitions: _containers.RepeatedCompositeFieldContainer[SiteSummary]
    sequences: _containers.RepeatedCompositeFieldContainer[SequenceSummary]
    composition_failures: int
    tree_length: float
    inner_length: float
    inner_branches: int
    near_zero_branches: int
    parameters: int
    aic: float
    aicc: float
    bic: float
    findings: _containers.RepeatedCompositeFieldContainer[Finding]
    near_zero_length: float
    def __init__(self, partitions: _Optional[_Iterable[_Union[SiteSummary, _Mapping]]] = ..., sequences: _Optional[_Iterable[_Union[SequenceSummary, _Mapping]]] = ..., composition_failures: _Optional[int] = ..., tree_length: _Optional[float] = ..., inner_length: _Optional[float] = ..., inner_branches: _Optional[int] = ..., near_zero_branches: _Optional[int] = ..., parameters: _Optional[int] = ..., aic: _Optional[float] = ..., aicc: _Optional[float] = ..., bic: _Optional[float] = ..., findings: _Optional[_Iterable[_Union[Finding, _Mapping]]] = ..., near_zero_length: _Optional[float] = ...) -> None: ...

class SiteSummary(_message.Message):
    __slots__ = ("partition", "sites", "patterns", "constant", "informative", "missing")
    PARTITION_FIELD_NUMBER: _ClassVar[int]
    SITES_FIELD_NUMBER: _ClassVar[int]
    PATTERNS_FIELD_NUMBER: _ClassVar[int]
    CONSTANT_FIELD_NUMBER: _ClassVar[int]
    INFORMATIVE_FIELD_NUMBER: _ClassVar[int]
    MISSING_FIELD_NUMBER: _ClassVar[int]
    partition: str
    sites: int
    patterns: int
    constant: int
    informative: int
    missing: float
    def __init__(self, partition: _Optional[str] = ..., sites: _Optional[int] = ..., patterns: _Optional[int] = ..., constant: _Optional[int] = ..., informative: _Optional[int] = ..., missing: _Optional[float] = ...) -> None: ...

class SequenceSummary(_message.Message):
    __slots__ = ("taxon", "missing", "composition_p")
    TAXON_FIELD_NUMBER: _ClassVar[int]
    MISSING_FIELD_NUMBER: _ClassVar[int]
    COMPOSITION_P_FIELD_NUMBER: _ClassVar[int]
    taxon: str
    missing: float
    composition_p: float
    def __init__(self, taxon: _Optional[str] = ..., missing: _Optional[float] = ..., composition_p: _Optional[float] = ...) -> None: ...

class Finding(_message.Message):
    __slots__ = ("kind", "taxa", "message")
    KIND_FIELD_NUMBER: _ClassVar[int]
    TAXA_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    kind: FindingKind
    taxa: _containers.RepeatedScalarFieldContainer[str]
    message: str
    def __init__(self, kind: _Optional[_Union[FindingKind, str]] = ..., taxa: _Optional[_Iterable[str]] = ..., message: _Optional[str] = ...) -> None: ...

class ListResultFilesRequest(_message.Message):
    __slots__ = ("id",)
    ID_FIELD_NUMBER: _ClassVar[int]
    id: str
    def __init__(self, id: _Optional[str] = ...) -> None: ...

class ListResultFilesResponse(_message.Message):
    __slots__ = ("names",)
    NAMES_FIELD_NUMBER: _ClassVar[int]
    names: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, names: _Optional[_Iterable[str]] = ...) -> None: ...

class GetResultFileRequest(_message.Message):
    __slots__ = ("id", "name")
    ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    id: str
    name: str
    def __init__(self, id: _Optional[str] = ..., name: _Optional[str] = ...) -> None: ...

class GetResultFileResponse(_message.Message):
    __slots__ = ("content",)
    CONTENT_FIELD_NUMBER: _ClassVar[int]
    content: bytes
    def __init__(self, content: _Optional[bytes] = ...) -> None: ...

class SupportOptions(_message.Message):
    __slots__ = ("bootstrap", "autostop", "metric", "ultrafast", "alrt", "ultrafast_trees", "sprta")
    BOOTSTRAP_FIELD_NUMBER: _ClassVar[int]
    AUTOSTOP_FIELD_NUMBER: _ClassVar[int]
    METRIC_FIELD_NUMBER: _ClassVar[int]
    ULTRAFAST_FIELD_NUMBER: _ClassVar[int]
    ALRT_FIELD_NUMBER: _ClassVar[int]
    ULTRAFAST_TREES_FIELD_NUMBER: _ClassVar[int]
    SPRTA_FIELD_NUMBER: _ClassVar[int]
    bootstrap: int
    autostop: bool
    metric: Metric
    ultrafast: int
    alrt: int
    ultrafast_trees: bool
    sprta: bool
    def __init__(self, bootstrap: _Optional[int] = ..., autostop: _Optional[bool] = ..., metric: _Optional[_Union[Metric, str]] = ..., ultrafast: _Optional[int] = ..., alrt: _Optional[int] = ..., ultrafast_trees: _Optional[bool] = ..., sprta: _Optional[bool] = ...) -> None: ...

class Support(_message.Message):
    __slots__ = ("kinds", "bootstrap_trees", "ultrafast_trees")
    KINDS_FIELD_NUMBER: _ClassVar[int]
    BOOTSTRAP_TREES_FIELD_NUMBER: _ClassVar[int]
    ULTRAFAST_TREES_FIELD_NUMBER: _ClassVar[int]
    kinds: _containers.RepeatedCompositeFieldContainer[SupportKind]
    bootstrap_trees: _containers.RepeatedScalarFieldContainer[str]
    ultrafast_trees: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, kinds: _Optional[_Iterable[_Union[SupportKind, _Mapping]]] = ..., bootstrap_trees: _Optional[_Iterable[str]] = ..., ultrafast_trees: _Optional[_Iterable[str]] = ...) -> None: ...

class SupportKind(_message.Message):
    __slots__ = ("measure", "replicates", "converged", "newick")
    MEASURE_FIELD_NUMBER: _ClassVar[int]
    REPLICATES_FIELD_NUMBER: _ClassVar[int]
    CONVERGED_FIELD_NUMBER: _ClassVar[int]
    NEWICK_FIELD_NUMBER: _ClassVar[int]
    measure: Measure
    replicates: int
    converged: bool
    newick: str
    def __init__(self, measure: _Optional[_Union[Measure, str]] = ..., replicates: _Optional[int] = ..., converged: _Optional[bool] = ..., newick: _Optional[str] = ...) -> None: ...

class MapSupportRequest(_message.Message):
    __slots__ = ("tree", "trees", "metric", "rooting", "encoding")
    TREE_FIELD_NUMBER: _ClassVar[int]
    TREES_FIELD_NUMBER: _ClassVar[int]
    METRIC_FIELD_NUMBER: _ClassVar[int]
    ROOTING_FIELD_NUMBER: _ClassVar[int]
    ENCODING_FIELD_NUMBER: _ClassVar[int]
    tree: InputFile
    trees: _containers.RepeatedCompositeFieldContainer[InputFile]
    metric: Metric
    rooting: Rooting
    encoding: str
    def __init__(self, tree: _Optional[_Union[InputFile, _Mapping]] = ..., trees: _Optional[_Iterable[_Union[InputFile, _Mapping]]] = ..., metric: _Optional[_Union[Metric, str]] = ..., rooting: _Optional[_Union[Rooting, _Mapping]] = ..., encoding: _Optional[str] = ...) -> None: ...

class MapSupportResponse(_message.Message):
    __slots__ = ("newick", "support", "warnings", "provenance")
    NEWICK_FIELD_NUMBER: _ClassVar[int]
    SUPPORT_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    PROVENANCE_FIELD_NUMBER: _ClassVar[int]
    newick: str
    support: Support
    warnings: _containers.RepeatedScalarFieldContainer[str]
    provenance: Provenance
    def __init__(self, newick: _Optional[str] = ..., support: _Optional[_Union[Support, _Mapping]] = ..., warnings: _Optional[_Iterable[str]] = ..., provenance: _Optional[_Union[Provenance, _Mapping]] = ...) -> None: ...

class ConsensusRequest(_message.Message):
    __slots__ = ("trees", "rule", "encoding")
    TREES_FIELD_NUMBER: _ClassVar[int]
    RULE_FIELD_NUMBER: _ClassVar[int]
    ENCODING_FIELD_NUMBER: _ClassVar[int]
    trees: _containers.RepeatedCompositeFieldContainer[InputFile]
    rule: ConsensusRule
    encoding: str
    def __init__(self, trees: _Optional[_Iterable[_Union[InputFile, _Mapping]]] = ..., rule: _Optional[_Union[ConsensusRule, str]] = ..., encoding: _Optional[str] = ...) -> None: ...

class ConsensusResponse(_message.Message):
    __slots__ = ("newick", "trees", "inner_branches", "warnings", "provenance")
    NEWICK_FIELD_NUMBER: _ClassVar[int]
    TREES_FIELD_NUMBER: _ClassVar[int]
    INNER_BRANCHES_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    PROVENANCE_FIELD_NUMBER: _ClassVar[int]
    newick: str
    trees: int
    inner_branches: int
    warnings: _containers.RepeatedScalarFieldContainer[str]
    provenance: Provenance
    def __init__(self, newick: _Optional[str] = ..., trees: _Optional[int] = ..., inner_branches: _Optional[int] = ..., warnings: _Optional[_Iterable[str]] = ..., provenance: _Optional[_Union[Provenance, _Mapping]] = ...) -> None: ...

class DistancesRequest(_message.Message):
    __slots__ = ("trees", "encoding")
    TREES_FIELD_NUMBER: _ClassVar[int]
    ENCODING_FIELD_NUMBER: _ClassVar[int]
    trees: _containers.RepeatedCompositeFieldContainer[InputFile]
    encoding: str
    def __init__(self, trees: _Optional[_Iterable[_Union[InputFile, _Mapping]]] = ..., encoding: _Optional[str] = ...) -> None: ...

class DistancesResponse(_message.Message):
    __slots__ = ("distances", "warnings", "provenance")
    DISTANCES_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    PROVENANCE_FIELD_NUMBER: _ClassVar[int]
    distances: TreeDistances
    warnings: _containers.RepeatedScalarFieldContainer[str]
    provenance: Provenance
    def __init__(self, distances: _Optional[_Union[TreeDistances, _Mapping]] = ..., warnings: _Optional[_Iterable[str]] = ..., provenance: _Optional[_Union[Provenance, _Mapping]] = ...) -> None: ...

class TreeDistances(_message.Message):
    __slots__ = ("trees", "topologies", "most", "mean", "pairs")
    TREES_FIELD_NUMBER: _ClassVar[int]
    TOPOLOGIES_FIELD_NUMBER: _ClassVar[int]
    MOST_FIELD_NUMBER: _ClassVar[int]
    MEAN_FIELD_NUMBER: _ClassVar[int]
    PAIRS_FIELD_NUMBER: _ClassVar[int]
    trees: int
    topologies: int
    most: int
    mean: float
    pairs: _containers.RepeatedCompositeFieldContainer[TreePair]
    def __init__(self, trees: _Optional[int] = ..., topologies: _Optional[int] = ..., most: _Optional[int] = ..., mean: _Optional[float] = ..., pairs: _Optional[_Iterable[_Union[TreePair, _Mapping]]] = ...) -> None: ...

class TreePair(_message.Message):
    __slots__ = ("first", "second", "distance")
    FIRST_FIELD_NUMBER: _ClassVar[int]
    SECOND_FIELD_NUMBER: _ClassVar[int]
    DISTANCE_FIELD_NUMBER: _ClassVar[int]
    first: int
    second: int
    distance: int
    def __init__(self, first: _Optional[int] = ..., second: _Optional[int] = ..., distance: _Optional[int] = ...) -> None: ...
