namespace AesFem;

/// <summary>How the equation is discretised.</summary>
public enum Method
{
    /// <summary>
    /// Conservative AES-FEM, on cells of order 2 to 4 or in the nodal form. It tolerates flat and inverted cells.
    /// </summary>
    Aes,

    /// <summary>AES-FEM 1 of Conley, Delaney and Jiao: the load is that of linear elements.</summary>
    Aes1,

    /// <summary>AES-FEM 2 of Conley, Delaney and Jiao: the load comes from the quadratic fit.</summary>
    Aes2,

    /// <summary>Generalised finite differences. It takes only fixed values on the boundary.</summary>
    Gfd,

    /// <summary>Linear finite elements.</summary>
    Fem,
}
