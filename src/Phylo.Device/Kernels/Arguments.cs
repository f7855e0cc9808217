using ILGPU;
using Phylo.Likelihood.Backends;

namespace Phylo.Device.Kernels;

/// <summary>A block of sites, as the kernels see it. Positions are within its segment, unless said otherwise.</summary>
/// <remarks>
/// In a page, each rate category has a row of <see cref="Width"/> values for each state and then a row of powers
/// of two. Neighbouring threads take neighbouring sites, so every access to a row coalesces.
/// </remarks>
internal struct Block
{
    /// <summary>Its sites, with the padding.</summary>
    public int Width;
    public int States;
    public int Categories;
    public int Codes;

    /// <summary>Where its rows start in a page.</summary>
    public int Rows;

    /// <summary>Its first site, counted over all segments.</summary>
    public int Site;

    /// <summary>
    /// Where its partition's model starts. The properties below lay that out, after the invariant share.
    /// </summary>
    public int Model;

    /// <summary>The first of its pairs of a category and a site.</summary>
    public int FirstEntry;
    public int FirstSite;

    /// <summary>Where its partition's part of a table starts.</summary>
    public int FirstTable;
    public int FirstGradient;

    /// <summary>Those of invariant sites.</summary>
    public readonly int MeanFrequencies => Model + 1;

    public readonly int Rates => MeanFrequencies + States;

    public readonly int Weights => Rates + Categories;

    /// <summary>For each code, one for each state that it allows and zero for the others.</summary>
    public readonly int Allowed => Weights + Categories;

    public readonly int ModelEnd => Frequencies(Categories);

    /// <summary>Each category has a matrix of its own from here, as in a mixture.</summary>
    public readonly int Frequencies(int category) =>
        Allowed + (Codes * States) + (category * States * (2 + States + Codes));

    public readonly int Eigenvalues(int category) => Frequencies(category) + States;

    public readonly int Right(int category) => Eigenvalues(category) + States;

    /// <summary>For each code, the left eigenvectors times what it allows.</summary>
    public readonly int Left(int category) => Right(category) + (States * States);

    public readonly int Row(int category, int state) => Rows + (((category * (States + 1)) + state) * Width);
}

/// <summary>A run of blocks that share a page, and the totals of their <c>First</c> fields.</summary>
internal struct Segment
{
    public int FirstBlock;
    public int Blocks;
    public int Entries;
    public int Sites;
    public int Table;
    public int Gradients;

    /// <summary>The doubles in a page.</summary>
    public int Page;
}

/// <summary>An operand on the device.</summary>
internal struct Source
{
    public const int Missing = 0, Taxon = 1, Inner = 2;

    /// <summary>The start of its page, or of its taxon's codes.</summary>
    public long At;
    public double Length;
    public int Kind;

    /// <summary>Where in the work buffer its table is, or -1 if it needs none.</summary>
    public int Table;
}

/// <summary>An <see cref="Operation"/> on the device.</summary>
internal struct Step
{
    public const int Update = (int)OperationKind.Update, Prepare = (int)OperationKind.Prepare,
    Sites = (int)OperationKind.Sites;
    public const int Derivatives = (int)OperationKind.Derivatives, Gradient = (int)OperationKind.Gradient;

    public Source A;
    public Source B;
    public Source C;
    public long Target;
    public int Kind;

    /// <summary>Where in the work buffer its terms are: rows of one value for each site.</summary>
    public int Terms;

    /// <summary>The number of sums that the steps before it give.</summary>
    public int FirstSum;

    /// <summary>How many it gives for each block, unless it is a gradient.</summary>
    public int SumsPerBlock;
}

/// <summary>What every kernel is given: device memory, all of it global, and the batch to run.</summary>
internal struct Batch
{
    public ArrayView<double> Pages;
    public ArrayView<byte> Codes;
    public ArrayView<int> SiteWeights;
    public ArrayView<long> ConstantStates;
    public ArrayView<double> SiteLogs;
    public ArrayView<double> Models;
    public ArrayView<Block> Blocks;
    public ArrayView<Step> Steps;
    public ArrayView<double> Work;
    public Segment Segment;
    public int StepCount;

    /// <summary>Where in the work buffer the partial sums are, and the finished ones.</summary>
    public int Lanes;
    public int Sums;
}
