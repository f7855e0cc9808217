using static Phylo.Dialects.CommandLines.Flag;

namespace Phylo.Dialects.IqTree;

/// <summary>The flags of IQ-TREE 1.6 to 3.</summary>
internal static class IqTreeFlags
{
    private const string Search = "it tunes IQ-TREE's search";
    private const string Fit = "it tunes how IQ-TREE fits and computes";
    private const string Choice = "it tunes how ModelFinder goes through its candidates";
    private const string Ultrafast = "it tunes IQ-TREE's ultrafast bootstrap";
    private const string Messages = "it concerns messages and files that are not written here";

    public static Flag[] All { get; } =
    [
        Like("-s --msa --aln", "FILE", "--msa", "several files, or a folder, are joined"),
        Like("-st --seqtype", "TYPE", "--data-type", "DNA, AA, CODON with any number of a code, BIN or MORPH"),
        Like("-m --model", "MODEL", "--model", "with IQ-TREE's meanings. MFP, the default, and TEST choose it"),
        Does("-a", "ALPHA", "fixes the shape of +G"),
        Does("-i", "SHARE", "fixes the share of +I"),
        Does("-gmedian --gamma-median", "", "the categories of +G are at their medians"),
        Like("-fconst", "A,C,G,T", "--model 'MODEL+ASC_STAM{a/c/g/t}'"),
        Like("-p -spp --partition", "FILE", "--partitions", "each has a rate of its own"),
        Like("-q -spj", "FILE", "--partitions FILE --branches linked"),
        Like("-Q -sp", "FILE", "--partitions FILE --branches unlinked"),
        Like("-S -spu", "FILE", "phylo genes", "a folder, or partitions"),
        Like("--merge", "[NAME]", "--merge", "as MFP+MERGE and TESTMERGE do, by our own clustering"),
        Like("-mdef --mdef", "FILE", "--model-definitions"),
        Does("-mwopt --mix-opt", "", "fits the weights of a mixture"),
        Like("-ft --tree-freq", "FILE", "--pmsf --guide-tree"),
        Like("-fs --site-freq", "FILE", "--site-frequencies"),
        Like("--gcf", "FILE", "phylo concordance --gene-trees"),
        Like("--scf", "N", "phylo concordance --quartets"),
        Like("-merit --merit", "NAME", "--criterion"),
        Like("-AIC", "", "--criterion aic"),
        Like("-AICc -AICC", "", "--criterion aicc"),
        Does("-mset --mset --models", "LIST", "the matrices to choose among; or raxml, mrbayes or phyml"),
        Does("-msub --msub --model-sub", "KIND", "the same for nuclear, mitochondrial, chloroplast or viral proteins"),
        Does("-mfreq --mfreq --freqs", "LIST", "the frequencies to choose among"),
        Does("-mrate --mrate --rates", "LIST", "the kinds of rates to choose among"),
        Does("-madd --madd", "LIST", "more models to choose among"),
        Does("-cmin --cmin", "N", "the fewest categories of +R to try"),
        Does("-cmax --cmax", "N", "the most categories of +R to try"),
        Like("-t --tree", "FILE", "--tree", "or PARS or RANDOM. BIONJ and NJ start from parsimony"),
        Like("-te", "FILE", "phylo optimize --tree"),
        Like("--tree-fix", "", "phylo optimize", "keeps the topology of -t"),
        Like("-blfix -fixbr", "", "phylo optimize --keep-lengths"),
        Like("--show-lh", "", "phylo evaluate"),
        Like("-fast --fast", "", "--strategy fast"),
        Does("-n", "N", "0 keeps the topology of -t; otherwise up to 10 is `--strategy fast`"),
        Like("--runs", "N", "--starts"),
        Like("-g", "FILE", "--constraint"),
        Like("-o", "TAXA", "--outgroup", "the tree stays unrooted"),
        Like("-czb --polytomy", "", "--collapse 4e-6", "or less, for over 100,000 sites"),
        Like("-B -bb --ufboot", "N", "--ultrafast"),
        Like("-wbt --wbt --boot-trees", "", "--ultrafast-trees"),
        Does("-wbtl --wbtl", "", "the same, with branch lengths that are fitted to the alignment"),
        Like("-b --boot", "N", "--bootstrap"),
        Like("-bc --bcon", "N", "--bootstrap", "writes the replicates and their consensus alone"),
        Like("-bo --bonly", "N", "--bootstrap", "writes the replicates alone"),
        Like("--tbe", "", "--metric both"),
        Like("-alrt --alrt", "N", "--alrt"),
        Like("-asr --ancestral", "", "phylo ancestors"),
        Does("-asr-min --asr-min", "SHARE", "an ancestral state that is less probable is written as a gap"),
        Like("-wsr --rate", "", "phylo rates"),
        Does("--mlrate", "", "the most likely rate of each site, from scores at 49 rates"),
        Like("-wsl --sitelh", "", "phylo evaluate --per-site"),
        Like("-z --trees", "FILE", "phylo compare --trees"),
        Like("-zb --test", "N", "phylo compare --replicates"),
        Does("-zw --test-weight", "", "adds the weighted KH and SH tests"),
        Does("-au --test-au", "", "adds the AU test"),
        Like("-con --con-tree", "", "phylo consensus"),
        Does("-minsup --sup-min", "SHARE", "the support that a split of -con must pass"),
        Like("-sup --support", "FILE", "phylo support"),
        Like("-rf_all --tree-dist-all", "[FILE]", "phylo distances"),
        Like("-rf --tree-dist", "FILE", "phylo distances", "between these trees and those of -t"),
        Like("-pre --prefix", "PREFIX", "--prefix"),
        Like("-seed --seed", "N", "--seed"),
        Like("-nt -T --threads", "N", "--threads", "AUTO is all that are allowed"),
        Like("-ntmax --threads-max", "N", "--threads", "a ceiling on AUTO"),
        Like("-mem --mem", "SIZE", "--memory"),
        Like("-redo --redo --redo-tree -tredo --undo", "", "--redo"),
        Like("-quiet --quiet", "", "--quiet"),
        Like("-version --version -V", "", "--version"),
        Like("-h --help -?", "", "--help"),

        Accepted("-ninit --ninit -ntop --ntop -nbest --nbest -nstop --nstop -pers --perturb -sprrad --sprrad --radius "
            + "-starttree -numpars -toppars -numcand -numstop", "X", Search),
        Accepted("-allnni --allnni -djc -keep-ident --keep-ident -nni1 -nni5 --no-terrace --pathogen --pathogen-force "
            + "--no-ml-dist -experimental --keep-empty-seq", "", Search),
        Accepted("-me --epsilon -eps -blmin -blmax -amin --alpha-min -optalg -lk -cptime --cptime", "X", Fit),
        Accepted("-safe --safe -gmean --gamma-mean --opt-gamma-inv --no-opt-gamma-inv -memsave --thread-site "
            + "-opt_gammai --eigenlib --kernel-nonrev", "", Fit),
        Accepted("-mtree --mtree -mredo --mredo --thread-model", "", Choice),
        Accepted("--score-diff --mf-epsilon -rcluster --rcluster -rclusterf --rclusterf -rcluster-max --rcluster-max "
            + "--merge-model --merge-rate", "X", Choice),
        Accepted("-nm --nmax -nstep --nstep -bcor --bcor -beps --beps", "X", Ultrafast),
        Accepted("-bnni --bnni", "", Ultrafast),
        Accepted("-v --verbose -vv --no-uniqueseq --no-seq-comp --suppress-list-of-sequences --suppress-zero-distance "
            + "--suppress-duplicate-sequence", "", Messages),

        Refused("-M --edge", "partitions in another spelling than -p, -q and -Q"),
        Refused("--freq-max", "each site's most probable profile"),
        Refused("-abayes --abayes -lbp --lbp -J --ufjack -j --jack --jack-prop --sprta -sprta",
            "another kind of support"),
        Refused("-bsam --bsam --sampling", "resampling of whole partitions"),
        Refused("--scfl --cf-verbose --cf-quartet --df-tree", "another kind of concordance factors"),
        Refused("--date --date-tip --date-root --date-options --date-ci --dating", "dating"),
        Refused("-lmap --lmap -lmclust --lmclust -wql --quartetlh", "likelihood mapping"),
        Refused("--symtest --symtest-only --symtest-remove-bad --symtest-remove-good", "tests of symmetry"),
        Refused("-wslr -wspr -wpl --partlh -alninfo -wt --treels -wsplits", "another kind of output"),
        Refused("-asr-joint", "another kind of ancestral states"),
        Refused("--root-test --root-find", "a root by a non-reversible model"),
        Refused("--model-joint --link-model --link-alpha", "parameters that partitions share"),
        Refused("--subsample", "a sample of the partitions"),
        Refused("--terrace --gentrius", "terraces"),
        Refused("-blscale", "one factor for all branch lengths"),
        Refused("-bi --burnin -net --con-net -rf_adj", "another summary of trees"),
        Refused("--alisim -r", "IQ-TREE's simulator"),
    ];
}
