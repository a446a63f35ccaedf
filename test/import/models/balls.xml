<!-- Springs, dampers and rotors on ball and free joints, bounds on mass, and replicated bodies. -->
<mujoco model="balls">
  <compiler angle="radian" boundmass="0.2" boundinertia="0.002" balanceinertia="true"/>
  <worldbody>
    <body name="boom" pos="0 0 1" euler="0.3 0.2 0.1">
      <joint type="ball" pos="0 0.02 0" stiffness="6" damping="0.1" armature="0.02"/>
      <geom type="capsule" fromto="0 0 0 0.3 0.1 0" size="0.03"/>
      <body name="bob" pos="0.3 0.1 0" euler="1 0 0.5">
        <joint type="ball" stiffness="0.3" damping="0.02"/>
        <inertial pos="0.1 0.1 0" mass="0.5" euler="0.2 0.4 0" diaginertia="0.001 0.004 0.005"/>
        <body name="uneven" pos="0 0.2 0"><inertial pos="0 0 0" mass="0.1" diaginertia="0.003 0.004 0.02"/></body>
      </body>
    </body>
    <body name="hub" pos="1 0 1" euler="0 0.4 0.2">
      <joint type="free" stiffness="20" damping="0.5" armature="0.3"/>
      <geom type="box" size="0.05 0.06 0.03" pos="0.05 0 0"/>
      <replicate count="3" offset="0.05 0 0.01" euler="0.1 0.2 1.5" sep="-">
        <body name="leg" pos="0.1 0 0">
          <joint name="hip" axis="0 1 0" stiffness="0.5" springref="0.7"/>
          <geom type="capsule" fromto="0 0 0 0.15 0 0" size="0.025"/>
        </body>
      </replicate>
    </body>
  </worldbody>
</mujoco>
