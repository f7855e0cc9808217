namespace Phylo.Analyses.Figures.Scenes;

/// <summary>A place or a direction, in points. Y runs down the page.</summary>
internal readonly record struct Point(double X, double Y)
{
    public static Point Right => new(1, 0);

    public double Length => Math.Sqrt(Dot(this));

    /// <summary>A quarter turn clockwise.</summary>
    public Point Normal => new(-Y, X);

    public static Point Toward(double angle) => new(Math.Cos(angle), Math.Sin(angle));

    public static Point operator +(Point a, Point b) => new(a.X + b.X, a.Y + b.Y);

    public static Point operator -(Point a, Point b) => new(a.X - b.X, a.Y - b.Y);

    public static Point operator *(Point a, double factor) => new(a.X * factor, a.Y * factor);

    public double Dot(Point other) => (X * other.X) + (Y * other.Y);
}

/// <summary>A rectangle whose length lies along a unit vector.</summary>
internal readonly record struct Box(Point Centre, Point Axis, double Length, double Height)
{
    public Point[] Corners
    {
        get
        {
            (Point along, Point across) = (Axis * (Length / 2), Axis.Normal * (Height / 2));
            return [Centre - along - across, Centre + along - across, Centre + along + across, Centre - along + across];
        }
    }

    public static Box Between(Point from, Point to, double height) => (to - from).Length is > 0 and var length
        ? new((from + to) * 0.5, (to - from) * (1 / length), length, height)
        : new(from, Point.Right, 0, height);

    /// <summary>Half the length of its shadow on a unit vector.</summary>
    public double Reach(Point along) =>
        ((Math.Abs(Axis.Dot(along)) * Length) + (Math.Abs(Axis.Normal.Dot(along)) * Height)) / 2;

    /// <summary>Two rectangles are apart only if their shadows are, on a side of one of them.</summary>
    public bool Overlaps(Box other) =>
        Meets(other, Axis) && Meets(other, Axis.Normal) && Meets(other, other.Axis) && Meets(other, other.Axis.Normal);

    private bool Meets(Box other, Point along) =>
        Math.Abs((other.Centre - Centre).Dot(along)) < Reach(along) + other.Reach(along);
}
