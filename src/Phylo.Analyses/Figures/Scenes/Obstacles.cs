namespace Phylo.Analyses.Figures.Scenes;

/// <summary>Rectangles in a grid of square cells, so that a test looks only at those near it.</summary>
internal sealed class Obstacles(Scene scene, double em)
{
    // However wide the page, a branch crosses few cells.
    private readonly double cell = Math.Max(4 * em, scene.Size.X / 50);
    private readonly Dictionary<(int, int), List<Box>> grid = [];

    public void Add(Box box)
    {
        foreach ((int, int) key in Cells(box))
        {
            List<Box> boxes = grid.TryGetValue(key, out List<Box>? found) ? found : grid[key] = [];
            if (boxes.Count == 0 || boxes[^1] != box)
            {
                boxes.Add(box);
            }
        }
    }

    public bool Block(Box box) =>
        Cells(box).Any(key => grid.TryGetValue(key, out List<Box>? boxes) && boxes.Exists(box.Overlaps));

    // Piece by piece, since a long slanting line touches few of the cells within its bounds.
    private IEnumerable<(int, int)> Cells(Box box)
    {
        int pieces = (int)(box.Length / cell) + 1;
        Box piece = box with { Length = box.Length / pieces };
        var reach = new Point(piece.Reach(Point.Right), piece.Reach(Point.Right.Normal));
        for (int i = 0; i < pieces; i++)
        {
            Point centre = box.Centre + (box.Axis * (((i + 0.5) * piece.Length) - (box.Length / 2)));
            (Point low, Point high) = ((centre - reach) * (1 / cell), (centre + reach) * (1 / cell));
            for (int x = (int)Math.Floor(low.X); x <= high.X; x++)
            {
                for (int y = (int)Math.Floor(low.Y); y <= high.Y; y++)
                {
                    yield return (x, y);
                }
            }
        }
    }
}
