namespace AesFem;

/// <summary>What a reported number measures, which decides its unit.</summary>
public enum NumberKind
{
    /// <summary>None of the others, such as an output.</summary>
    Other,

    /// <summary>A value of the field.</summary>
    Value,

    /// <summary>A flow or a power.</summary>
    Flow,

    /// <summary>The integral of the field.</summary>
    Integral,

    /// <summary>A volume.</summary>
    Volume,

    /// <summary>An area.</summary>
    Area,

    /// <summary>A displacement, or a component of one.</summary>
    Displacement,

    /// <summary>A stress.</summary>
    Stress,

    /// <summary>A component of a force.</summary>
    Force,

    /// <summary>A strain energy.</summary>
    Energy,

    /// <summary>A natural frequency.</summary>
    Frequency,
}
