// A steel plate with a heater at one end, which a sensor in its middle switches off at 60 °C and on again at 55 °C.
// The run has no end in mind: it stops at the fifth switch.
//
//     dotnet run --project examples/thermostat

using AesFem;

bool isOn = true;
Problem plate = new Problem(Mesh.Rectangle(10, 2, width: 0.05, height: 0.01))
    .WithTemperatureUnit(TemperatureUnit.Celsius)
    .WithDiffusion(45)
    .WithCapacity(3.6e6)
    .WithInitial(20)
    .WithFlux("xmin", Coefficient.OfTime(_ => isOn ? 20_000 : 0))
    .WithTransfer("ymax", coefficient: 40, ambient: 20)
    .WithRadiation("ymax", emissivity: 0.8, surroundings: 20);

int switches = 0;
foreach (Solution now in plate.Run(new Schedule(end: 86_400) { Every = 2 }))
{
    double sensor = now.ValueAt(new Point(0.025, 0.005));
    if (isOn ? sensor >= 60 : sensor <= 55)
    {
        isOn = !isOn;
        Console.WriteLine($"after {now.Time,4} s, sensor: {sensor:F2} °C, hottest {now.Max:F2} °C; heater {(isOn ? "on" : "off")}");
        if (++switches == 5)
        {
            break;
        }
    }
}
