<?xml version="1.0"?>
<!-- Every type of joint, a default axis, a turned inertial, and a mimic with an offset. -->
<robot name="joints">
  <mujoco><compiler fusestatic="false"/></mujoco>
  <link name="puck">
    <inertial>
      <origin xyz="0.1 0.05 0" rpy="0.3 0.5 -0.7"/><mass value="2"/>
      <inertia ixx="0.03" iyy="0.04" izz="0.05" ixy="0.004" ixz="-0.002" iyz="0.001"/>
    </inertial>
  </link>
  <link name="world"/>
  <link name="bracket"/>
  <link name="arm">
    <inertial><origin xyz="0 0.2 0.1"/><mass value="1"/><inertia ixx="0.02" iyy="0.02" izz="0.01" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <link name="slider">
    <inertial><mass value="0.5"/><inertia ixx="0.01" iyy="0.01" izz="0.01" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <link name="wheel">
    <inertial><origin xyz="0.1 0 0"/><mass value="0.3"/><inertia ixx="0.01" iyy="0.01" izz="0.01" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <link name="stone">
    <inertial><mass value="1"/><inertia ixx="0.01" iyy="0.01" izz="0.01" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="table" type="planar">
    <parent link="world"/><child link="puck"/><origin xyz="0 0 1" rpy="0.2 -0.3 0.4"/><axis xyz="0 0 1"/>
  </joint>
  <joint name="mount" type="fixed">
    <parent link="puck"/><child link="bracket"/><origin xyz="0.1 0 0.2" rpy="1 0.5 2"/>
  </joint>
  <joint name="shoulder" type="revolute">
    <parent link="bracket"/><child link="arm"/><origin rpy="-0.4 0.1 0.2"/>
    <limit lower="-3" upper="3" effort="1" velocity="1"/><dynamics damping="0.1"/>
  </joint>
  <joint name="rack" type="prismatic">
    <parent link="arm"/><child link="slider"/><origin xyz="0 0.3 0"/><axis xyz="0 3 4"/>
    <limit lower="-2" upper="2" effort="1" velocity="1"/><dynamics damping="2"/>
  </joint>
  <joint name="pinion" type="continuous">
    <parent link="arm"/><child link="wheel"/><origin xyz="0.1 0.1 0"/><axis xyz="0 -1 0"/>
    <mimic joint="rack" multiplier="-8" offset="0.4"/>
  </joint>
  <joint name="flight" type="floating">
    <parent link="world"/><child link="stone"/><origin xyz="1 2 3" rpy="0.1 0.2 0.3"/>
  </joint>
</robot>
