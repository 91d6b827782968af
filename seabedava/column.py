"""What a user asks of a waveform inversion, and the column that a project keeps of it."""

from typing import Literal, Self

from pydantic import Field, model_validator

from seabedava.settings import Settings, changed

Values = tuple[float, ...]
WIDEST_VP = 0.10


class Evolution(Settings):
    """One stage of the genetic algorithm."""

    individuals: int = Field(ge=4, le=2000, title="Individuals", description="Columns in a generation.")
    generations: int = Field(ge=1, le=5000, title="Generations", description="The first is drawn at random.")
    mutation: float = Field(ge=0, le=1, title="Mutation", description="The chance for each gene.")
    crossover: float = Field(ge=0, le=1, title="Crossover", description="The chance for each pair and part.")


class WaveformSettings(Settings):
    """All that decides a column, beside the line and the place."""

    depth_m: float = Field(gt=0, le=500, title="Depth", description="Of the column, below the seabed.")
    layer_m: float = Field(gt=0, le=100, title="Layer", description="The thickness of each layer.")
    pooled_bins: int = Field(
        default=5, ge=1, le=51, title="Pooled bins", description="The most midpoints that make the supergather."
    )
    max_angle_deg: float = Field(default=70.0, ge=20, le=80, title="Largest angle", description="At the seabed.")
    low_hz: float | None = Field(default=None, gt=0, title="Band from", description="From the data if unset.")
    high_hz: float | None = Field(default=None, gt=0, title="Band to", description="From the data if unset.")

    vp_min_m_s: float | None = Field(
        default=None,
        ge=150,
        le=4500,
        title="Slowest Vp",
        description="Of the search window. If unset, from the seabed's result and the interval velocities.",
    )
    vp_max_m_s: float | None = Field(default=None, ge=150, le=4500, title="Fastest Vp", description="Likewise.")
    core: str | None = Field(
        default=None, title="Core", description="The name of a core whose Vp by depth is the window's centre."
    )

    runs: int = Field(default=8, ge=1, le=1000, title="Runs", description="Independent searches.")
    seed: int = Field(default=0, ge=0, le=2**31 - 1, title="Seed", description="It alone decides the result.")
    algorithm: Literal["decomposed", "conventional"] = Field(
        default="decomposed", title="Algorithm", description="The conventional one draws each layer's Vp by itself."
    )
    misfit: Literal["phase", "waveform"] = Field(
        default="phase", title="Misfit of stage 1", description="L1, of the modified instantaneous phase or the traces."
    )
    long_m: float | None = Field(
        default=None, gt=0, le=500, title="Long wavelength", description="The dominant wavelength if unset."
    )
    short_m: float | None = Field(
        default=None, gt=0, le=500, title="Short wavelength", description="A quarter of the shortest if unset."
    )
    uniform_ground: bool = Field(
        default=False,
        title="Uniform density in stage 1",
        description="1500 kg/m³ and a Poisson's ratio of 0.48, as in the paper. Otherwise both follow Vp.",
    )
    stage_one: Evolution = Field(
        default=Evolution(individuals=40, generations=120, mutation=0.1, crossover=0.8), title="Stage 1: Vp"
    )
    frees_density: bool = Field(
        default=True,
        title="Density in stage 2",
        description="Otherwise that stage finds only impedance and Poisson's ratio.",
    )
    stage_two: Evolution = Field(
        default=Evolution(individuals=40, generations=60, mutation=0.05, crossover=0.6), title="Stage 2: elastic"
    )
    polish: bool = Field(
        default=True,
        title="Polish",
        description="Refines each run, looks for slow beds, and gives intervals. Without it the bands show only how "
        "well the runs repeat.",
    )

    qp: float = Field(default=70.0, ge=5, le=10_000, title="Qp", description="Of all layers. The polish adjusts it.")
    qs: float = Field(default=30.0, ge=2, le=10_000, title="Qs", description="Of all layers.")
    surface_reflection: float = Field(
        default=-1.0, ge=-1, le=0, title="Sea surface", description="Its reflection coefficient: −1 if calm."
    )
    source_length_m: float = Field(
        default=0.0, ge=0, le=100, title="Source array", description="Its length along the line; 0 for a point."
    )
    source_elements: int = Field(default=1, ge=1, le=32, title="Source elements", description="Evenly spaced.")
    streamer_depths_m: Values = Field(
        default=(),
        title="Streamer depths",
        description="At even steps from the nearest channel to the farthest. If unset, as the ghosts show them.",
    )

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.layer_m > self.depth_m / 2:
            raise ValueError("layer_m must be at most half of depth_m, as a column needs two layers")
        for low, high in (("low_hz", "high_hz"), ("vp_min_m_s", "vp_max_m_s")):
            if None not in (pair := (getattr(self, low), getattr(self, high))) and pair[0] >= pair[1]:
                raise ValueError(f"{low} must be below {high}")
        if not all(0 < depth_m <= 50 for depth_m in self.streamer_depths_m):
            raise ValueError("streamer_depths_m must lie above 0 and up to 50")
        return self

    @property
    def layer_count(self) -> int:
        """The last one reaches `depth_m` or just beyond."""
        return -int((1e-6 - self.depth_m / self.layer_m) // 1)

    def as_in_the_paper(self) -> Self:
        """Table 1 of Provenzano and others (2018), whose wavelengths follow from the band as they do here."""
        return changed(
            self,
            runs=50,
            algorithm="decomposed",
            misfit="phase",
            uniform_ground=True,
            stage_one=Evolution(individuals=160, generations=150, mutation=0.2, crossover=0.4),
            frees_density=True,
            stage_two=Evolution(individuals=320, generations=150, mutation=0.001, crossover=0.6),
            polish=False,
        )


class Bands(Settings):
    """One property, by layer."""

    median: Values
    low66: Values
    high66: Values
    low95: Values
    high95: Values


class Bed(Settings):
    """Layers of low impedance. Soft cover lies at the seabed, on harder ground. A bed may end inside a layer."""

    kind: Literal["weak", "gas", "soft cover"]
    top_m: float
    thickness_m: float
    vp_m_s: float
    density_kg_m3: float
    impedance_drop_percent: float
    probability: float  # the share of the drawn columns that have at least half this drop
    gas_saturation: float | None = None  # a power of ten, as a share of the pores


class Fit(Settings):
    """The gathers are (traces, samples) in the band, scaled to a largest observed value of 1, and zero where muted."""

    offset_m: Values
    start_ms: Values  # of each trace
    interval_ms: float
    observed: tuple[Values, ...]
    modelled: tuple[Values, ...]
    misfit_by_offset: dict[str, Values]  # for each stage, the L1 residual over the L1 of the trace
    noise_by_offset: Values  # what noise alone would give
    misfit_by_generation: tuple[tuple[Values, Values], ...]  # for each run, the least in each of the two stages
    residual_over_noise: float
    unexplained_percent: float  # of the energy that the seabed alone leaves, beyond the noise


class Column(Settings):
    """Depths are below the seabed, and velocities are those at `reference_hz`."""

    line: str
    cdp: int
    settings: WaveformSettings
    origin: str  # a digest of all that it was made from, apart from its settings
    water_depth_m: float
    low_hz: float
    high_hz: float
    reference_hz: float
    qp: float
    vp_m_s: Bands
    vs_m_s: Bands
    density_kg_m3: Bands
    impedance_kg_m2_s: Bands
    poisson_ratio: Bands
    window_low_m_s: Values
    window_high_m_s: Values
    window_origin: str
    runs_used: int
    beds: tuple[Bed, ...]
    fit: Fit
    flags: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def top_m(self) -> Values:
        return tuple(round(at * self.settings.layer_m, 9) for at in range(len(self.vp_m_s.median)))

    @property
    def is_wide(self) -> tuple[bool, ...]:
        """For each layer, whether its Vp is too vague to be good."""
        ends = zip(self.vp_m_s.low95, self.vp_m_s.median, self.vp_m_s.high95, strict=True)
        return tuple(high - low > 2 * WIDEST_VP * middle for low, middle, high in ends)
